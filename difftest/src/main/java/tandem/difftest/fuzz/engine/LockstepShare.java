package tandem.difftest.fuzz.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.trace.verdict.UndecidedException;

/** Keeps up the share of a target's cases that is compared with QEMU, in batches beside the search. */
final class LockstepShare<C, F extends Fault> implements AutoCloseable {
    /** About as many as fit on the disk of one boot. */
    private static final int BATCH = 300;

    /** A cautious guess, used only to start the last batch in time. */
    private static final double INSTRUCTIONS_A_SECOND = 25e6;

    private final Optional<Lockstep<C, F>> lockstep;
    private final long bootInstructions;
    private final Campaign campaign;
    private final TimeSlot slot;
    private final Notes notes;
    private final JobQueue batches = new JobQueue(1);
    private final List<C> awaiting;
    private int inBatches;
    private long unbatchedInstructions;
    private long compared;
    private long seen;
    private long expectedPrograms;
    private boolean isAbandoned;

    LockstepShare(Target<C, F> target, List<C> awaiting, Campaign campaign, TimeSlot slot, Notes notes) {
        Optional<String> obstacle = target.lockstep().flatMap(Lockstep::obstacle);
        obstacle.ifPresent(notes::add);
        this.lockstep = target.lockstep().filter(unused -> obstacle.isEmpty());
        this.bootInstructions = target.bootInstructions();
        this.awaiting = new ArrayList<>(awaiting);
        this.campaign = campaign;
        this.slot = slot;
        this.notes = notes;
    }

    /**
     * Picks a case that has just run, if the share needs it. The last batch must start early to end with the search,
     * so it is filled for the programs that are still to come.
     *
     * @param tally with that case, and without what this run has compared
     */
    void offer(C value, Work work, Tally tally) {
        double share = lockstep.isEmpty() ? 0 : campaign.plan().lockstepShare();
        seen++;
        if (share < 1 && expectedPrograms == 0 && slot.left() < Math.min(4 * slot.searched(), 2 * secondsNeeded())) {
            long toCome = (long) (seen * slot.left() / slot.searched());
            expectedPrograms = Math.min(campaign.plan().programs(), tally.programs() + toCome);
        }
        double wanted = share * Math.max(expectedPrograms, tally.programs());
        if (tally.inLockstep() + compared + awaiting.size() >= wanted) {
            if (expectedPrograms > 0) {
                startBatch();
            }
        } else if (share == 1 || work.reuse() == Work.Reuse.CORPUS_AND_LOCKSTEP) {
            awaiting.add(value);
            unbatchedInstructions += work.cost();
            if (awaiting.size() - inBatches >= BATCH) {
                // The search waits for a QEMU that has fallen a batch behind, so that the share is kept.
                batches.finish(() -> {});
                startBatch();
            }
        }
    }

    private void startBatch() {
        if (lockstep.isEmpty() || awaiting.size() == inBatches || slot.control().isOutOfTime()) {
            return;
        }
        List<C> batch = List.copyOf(awaiting.subList(inBatches, awaiting.size()));
        inBatches += batch.size();
        unbatchedInstructions = 0;
        batches.submit(() -> {
            Lockstep.Comparison<C, F> result = lockstep.get().compare(batch, slot.control());
            return () -> takeIn(batch, result);
        });
    }

    private void takeIn(List<C> batch, Lockstep.Comparison<C, F> result) {
        // What the time limit has cut off waits for the next run.
        boolean isCutOff = slot.control().isOutOfTime() && result.divergence().isEmpty();
        (isCutOff ? result.compared() : batch).forEach(awaiting::remove);
        inBatches -= batch.size();
        compared += result.compared().size();
        result.troubles().forEach(notes::trouble);
        isAbandoned |= result.isAbandoned() && !isCutOff;
        result.divergence()
                .ifPresent(fault -> campaign.findings().add(new Finding(fault, campaign.age(), Confirmation.LOCKSTEP)));
    }

    boolean collect() {
        return batches.collect();
    }

    void finish(Runnable afterEach) {
        startBatch();
        batches.finish(afterEach);
        if (isAbandoned) {
            throw new UndecidedException("one run in lockstep after another broke off");
        }
    }

    /** A guess at what the last batch will take. */
    double secondsNeeded() {
        return awaiting.isEmpty() ? 0 : 1 + (bootInstructions + unbatchedInstructions) / INSTRUCTIONS_A_SECOND;
    }

    List<C> awaiting() {
        return List.copyOf(awaiting);
    }

    /** In this run. */
    long compared() {
        return compared;
    }

    @Override
    public void close() {
        batches.close();
    }
}
