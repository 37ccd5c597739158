package tandem.difftest.fuzz.targets.memory;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.fuzz.targets.memory.finding.Confirmation;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.FindingSet;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.memory.run.LockstepRuns;
import tandem.difftest.fuzz.targets.memory.run.ProgramTrouble;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;

/** A campaign's work on QEMU, done beside the search: confirming findings, and running programs in lockstep. */
final class QemuJobs implements AutoCloseable {
    /** About as many as fit on the disk of one boot. */
    private static final int BATCH = 300;

    /** Cautious guesses, used only to start the last work in time. */
    private static final double LOCKSTEP_INSTRUCTIONS_A_SECOND = 25e6;

    private static final double PLAIN_INSTRUCTIONS_A_SECOND = 200e6;

    private final FuzzTarget target;
    private final KernelTraits traits;
    private final CampaignSettings plan;
    private final RunControl control;
    private final FindingSet findings;
    private final ExecutorService confirmations;
    private final ExecutorService batches = BackgroundWork.threads(1);

    /** Each job ends by giving what the campaign's own thread is to do about it. */
    private final Deque<Future<Runnable>> jobs = new ArrayDeque<>();

    private final List<Program> awaiting = new ArrayList<>();
    private final Consumer<String> troubles;
    private final List<Finding> deferred = new ArrayList<>();
    private boolean isAbandoned;
    private int inBatches;
    private long unbatchedInstructions;
    private long compared;

    QemuJobs(
            FuzzTarget target,
            KernelTraits traits,
            CampaignSettings plan,
            RunControl control,
            FindingSet findings,
            Consumer<String> troubles) {
        this.confirmations = BackgroundWork.threads(plan.jobs());
        this.troubles = troubles;
        this.target = target;
        this.traits = traits;
        this.plan = plan;
        this.control = control;
        this.findings = findings;
    }

    /** One more symptom of a known bug waits for the end of the search. */
    void confirm(Finding finding) {
        if (findings.hasOtherIn(finding)) {
            deferred.add(finding);
        } else {
            submit(finding);
        }
    }

    /** A finding that cannot be tried stays pending, and a later sitting tries again. */
    private void submit(Finding finding) {
        jobs.add(confirmations.submit(() -> {
            if (!findings.list().contains(finding) || control.isOutOfTime()) {
                // A simpler one has taken its place, or it must wait.
                return () -> {};
            }
            try {
                Confirmation confirmation = Confirmation.of(finding, target, traits, control);
                return () -> findings.settle(finding, confirmation);
            } catch (UndecidedException e) {
                return control.isOutOfTime()
                        ? () -> {}
                        : () -> troubles.accept(ProgramTrouble.note(finding.program(), "on QEMU", e));
            }
        }));
    }

    /** Waits if QEMU has fallen more than a batch behind, so that the share is kept. */
    void compare(Program program, long instructions) {
        awaiting.add(program);
        unbatchedInstructions += instructions;
        if (awaiting.size() - inBatches >= BATCH) {
            while (inBatches > 0 && !jobs.isEmpty()) {
                BackgroundWork.await(jobs.remove()).run();
            }
            startBatch();
        }
    }

    /** With the programs that are waiting, if any are. */
    void startBatch() {
        if (awaiting.size() == inBatches || control.isOutOfTime()) {
            return;
        }
        List<Program> batch = List.copyOf(awaiting.subList(inBatches, awaiting.size()));
        inBatches += batch.size();
        unbatchedInstructions = 0;
        jobs.add(batches.submit(() -> {
            LockstepRuns result = LockstepRuns.of(target, traits, batch, plan.injection(), control);
            return () -> finishBatch(batch, result);
        }));
    }

    private void finishBatch(List<Program> batch, LockstepRuns result) {
        // What the time limit has cut off waits for the next sitting.
        boolean isCutOff = control.isOutOfTime() && result.divergence().isEmpty();
        (isCutOff ? result.runs().stream().map(RunResult::program).toList() : batch).forEach(awaiting::remove);
        inBatches -= batch.size();
        compared += result.runs().size();
        result.troubles().forEach(troubles);
        isAbandoned |= result.isAbandoned() && !isCutOff;
        result.divergence().ifPresent(diverged -> findings.add(Finding.of(diverged, traits)));
    }

    /** Whether lockstep failed for program after program, so that the share was not kept. */
    boolean isAbandoned() {
        return isAbandoned;
    }

    /** Takes in what is done. True if anything was. */
    boolean collect() {
        boolean hasNews = false;
        for (int left = jobs.size(); left > 0; left--) {
            Future<Runnable> job = jobs.remove();
            if (job.isDone()) {
                BackgroundWork.await(job).run();
                hasNews = true;
            } else {
                jobs.add(job);
            }
        }
        return hasNews;
    }

    /** Does all that is left, and calls {@code afterEach} as it goes. */
    void finish(Runnable afterEach) {
        startBatch();
        deferred.forEach(this::submit);
        deferred.clear();
        while (!jobs.isEmpty()) {
            BackgroundWork.await(jobs.remove()).run();
            afterEach.run();
        }
    }

    /** A guess at what the findings that are not yet confirmed will take. */
    double secondsForConfirmations(long bootInstructions) {
        long pending = findings.list().stream()
                .filter(finding -> finding.confirmation() == Confirmation.PENDING)
                .count();
        return pending * (1 + bootInstructions / PLAIN_INSTRUCTIONS_A_SECOND);
    }

    double secondsForLastBatch(long bootInstructions) {
        return awaiting.isEmpty() ? 0 : 1 + (bootInstructions + unbatchedInstructions) / LOCKSTEP_INSTRUCTIONS_A_SECOND;
    }

    List<Program> awaiting() {
        return List.copyOf(awaiting);
    }

    /** In this sitting. */
    long compared() {
        return compared;
    }

    long picked() {
        return compared + awaiting.size();
    }

    @Override
    public void close() {
        confirmations.shutdownNow();
        batches.shutdownNow();
    }
}
