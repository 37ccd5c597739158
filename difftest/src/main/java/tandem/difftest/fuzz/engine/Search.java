package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;

/** One target's turn in a campaign. It runs cases, keeps those that reach new code, and shrinks each new fault. */
final class Search<C, F extends Fault> implements AutoCloseable {
    /** The search gives up once so many cases could not be run, if they are also over a tenth of those that ran. */
    private static final int MOST_NOT_RUN = 8;

    private final Target<C, F> target;
    private final Campaign campaign;
    private final RunnerPool<C, F> pool;
    private final TimeSlot slot;
    private final double began;
    private final Part before;
    private final Quota quota;
    private final Notes notes = new Notes();
    private final Corpus<C> corpus;
    private final Confirmer<F> confirmer;
    private final LockstepShare<C, F> share;
    private final List<Part.Sample> timeline;
    private final List<EarlierFinding> earlier;
    private List<JsonNode> awaitingAsJson = List.of();
    private List<C> awaitingAsSaved = List.of();
    private Tally tally;
    private boolean isInherited;
    private double searchSeconds;
    private long graceEnd;

    Search(Target<C, F> target, Campaign campaign, RunnerPool<C, F> pool, TimeSlot slot, double began) {
        this.target = target;
        this.campaign = campaign;
        this.pool = pool;
        this.slot = slot;
        this.began = began;
        this.before = campaign.folder().state().partsOf(target.format().name()).get(0);
        this.quota =
                new Quota(campaign.plan().programs(), campaign.plan().time().isPresent() ? target.minimum() : Map.of());
        this.tally = before.tally();
        this.isInherited = before.isInherited();
        this.timeline = new ArrayList<>(before.timeline());
        this.earlier = new ArrayList<>(before.earlier());
        this.graceEnd = tally.programs() + target.tuning().gracePrograms();
        target.notes().forEach(notes::add);
        (isInherited ? List.<String>of() : before.notes()).forEach(notes::add);
        this.corpus = new Corpus<>(target, before, campaign.folder().corpus(target.format(), tally.drawn()));
        this.confirmer = new Confirmer<>(target, campaign, slot.control(), notes);
        this.share =
                new LockstepShare<>(target, campaign.folder().awaiting(target.format(), before), campaign, slot, notes);
    }

    void run() {
        try {
            own(campaign.findings().list()).forEach(this::judgeAgain);
            own(campaign.findings().list())
                    .filter(finding -> finding.confirmation().isOpen())
                    .forEach(confirmer::confirm);
            if (isInherited) {
                checkCorpus();
            } else if (tally.drawn() == 0) {
                tryEarlierFindings();
            }
            // A finding that stopped the search may turn out not to show on QEMU.
            do {
                explore();
                update(true);
                confirmer.finish(() -> update(true));
                share.finish(() -> update(true));
                campaign.checkTime();
            } while (goesOn());
        } finally {
            update(true);
        }
    }

    private Stream<Finding> own(List<Finding> findings) {
        return findings.stream().filter(finding -> target.format().faultType().isInstance(finding.fault()));
    }

    private F faultOf(Finding finding) {
        return target.format().faultType().cast(finding.fault());
    }

    private Result<F> replay(C value) {
        return pool.withRunner(runner -> runner.replay(value, note -> {}));
    }

    /** The handout may have changed. Some releases stored no places, and the first misjudged some page tables. */
    private void judgeAgain(Finding finding) {
        F old = faultOf(finding);
        if (target.isDiagnosed(old) || old.needsLockstep()) {
            return;
        }
        Result<F> now = replay(target.caseOf(old));
        Optional<F> same = now.faults().stream()
                .filter(seen -> target.isSameFault(seen, old))
                .findFirst();
        if (same.isPresent()) {
            F placed = pool.withRunner(runner -> runner.diagnose(same.get()));
            campaign.findings().replace(finding, finding.with(placed, finding.confirmation()));
        } else if (now instanceof Result.Passed && !old.isVisible()) {
            campaign.findings().remove(finding);
            notes.add("An earlier finding no longer shows, and was dropped: " + old.summary());
        }
    }

    /** An inherited campaign may have run on another machine, so the best of its cases must pass on this one too. */
    private void checkCorpus() {
        List<Corpus.Entry<C>> entries = corpus.entries();
        for (Corpus.Entry<C> entry : entries) {
            if (slot.control().isOutOfTime()) {
                throw new UndecidedException("time ran out while the programs of an older release were checked");
            }
            replay(entry.program()).faults().forEach(this::find);
        }
        if (!entries.isEmpty()) {
            notes.add(("An older release began this campaign, and did not store its machine. The %s that had reached"
                            + " new code ran again on this one.")
                    .formatted(Text.count(entries.size(), "program")));
        }
        isInherited = false;
    }

    private void tryEarlierFindings() {
        earlier.clear();
        own(campaign.folder().findingsOfLastBuild(target.format().name()))
                .map(this::faultOf)
                .filter(fault -> !fault.needsLockstep())
                .forEach(fault -> {
                    Result<F> now = replay(target.caseOf(fault));
                    earlier.add(EarlierFinding.of(fault, now, target));
                    now.faults().forEach(this::find);
                    update(true);
                });
    }

    private boolean goesOn() {
        return tally.programs() < quota.programs()
                && slot.allowsSearch(confirmer.secondsNeeded() + share.secondsNeeded())
                && own(campaign.findings().list()).count() < target.tuning().mostFindings()
                && campaign.stoppers().allMatch(fault -> fault.isProvisional() && tally.programs() < graceEnd);
    }

    /** Hands cases out ahead of need, and takes their results in order. */
    private void explore() {
        int batch = target.tuning().batch();
        int mostOrders = batch == 1 ? Corpus.LAG : pool.jobs();
        Deque<RunnerPool.Order<C, F>> running = new ArrayDeque<>();
        long next = tally.drawn();
        for (boolean isWanted = goesOn(); isWanted; ) {
            while (running.size() < mostOrders && next - tally.notRun() < quota.programs()) {
                long end = next + Math.min(batch, quota.programs() - (next - tally.notRun()));
                running.add(pool.start(
                        next,
                        LongStream.range(next, end).mapToObj(corpus::generate).toList()));
                next = end;
            }
            RunnerPool.Order<C, F> order = running.remove();
            List<Result<F>> results = BackgroundWork.await(order.results());
            if (slot.control().isOutOfTime() && isCutOff(results.get(0))) {
                break;
            }
            boolean isNews = false;
            for (int i = 0; i < results.size(); i++) {
                isNews |= learn(order.cases().get(i), results.get(i));
            }

            isNews |= confirmer.collect();
            isNews |= share.collect();
            searchSeconds = slot.searched();
            update(isNews);
            campaign.checkTime();
            List<C> rest = order.cases().subList(results.size(), order.cases().size());
            isWanted = goesOn();
            if (isWanted && !rest.isEmpty()) {
                running.addFirst(pool.start(tally.drawn(), rest));
            }
        }
        running.forEach(order -> order.results().cancel(false));
    }

    /** Such a case does not count, and the next run begins with it. */
    private static boolean isCutOff(Result<?> result) {
        return result instanceof Result.Unfinished || result instanceof Result.NotRun;
    }

    /** Takes in the next result. True if it made a finding. */
    private boolean learn(C value, Result<F> result) {
        Tally old = tally;
        boolean hasFound = false;
        for (F fault : result.faults()) {
            hasFound |= find(fault);
        }
        tally = old.plus(Tally.of(result));
        if (result instanceof Result.NotRun<F> trouble) {
            noteTrouble(value, trouble.reason());
            return false;
        }
        if (tally.edges().count() > old.edges().count()) {
            timeline.add(new Part.Sample(
                    campaign.age(), tally.programs(), tally.edges().count()));
            if (result.work().reuse() != Work.Reuse.NOTHING) {
                corpus.add(new Corpus.Entry<>(old.drawn(), result.work().cost(), value));
                campaign.folder().update(target.format(), corpus.entries());
            }
        }
        share.offer(value, result.work(), tally);
        return hasFound;
    }

    private void noteTrouble(C value, String reason) {
        notes.trouble("A program could not be run: %s. The program: %s".formatted(reason, StoredJson.toTree(value)));
        long notRun = tally.notRun() - before.tally().notRun();
        boolean isRare = notRun < MOST_NOT_RUN
                || 10 * notRun <= tally.programs() - before.tally().programs();
        if (!isRare || !target.tuning().forgivesTrouble()) {
            throw new UndecidedException(Text.count(notRun, "program") + " could not be run: " + reason);
        }
    }

    /** Makes a finding of a fault, unless a known one explains it. */
    private boolean find(F seen) {
        if (campaign.findings().explains(seen)) {
            return false;
        }
        double foundAfter = campaign.age();
        F fault = pool.withRunner(
                runner -> runner.diagnose(new Shrinker<>(target, runner, seen, slot.control()::isOutOfTime).shrink()));
        boolean wasSeenOnQemu = fault.difference().isPresent();
        Finding finding = new Finding(fault, foundAfter, wasSeenOnQemu ? Confirmation.LOCKSTEP : Confirmation.PENDING);
        if (!campaign.findings().add(finding)) {
            return false;
        } else if (fault.isProvisional()) {
            graceEnd = tally.programs() + target.tuning().gracePrograms();
        }
        confirmer.confirm(finding);
        return true;
    }

    private void update(boolean isNews) {
        List<C> awaiting = share.awaiting();
        if (!awaiting.equals(awaitingAsSaved)) {
            awaitingAsSaved = awaiting;
            awaitingAsJson = awaiting.stream().map(StoredJson::toTree).toList();
        }
        campaign.update(
                new Part(
                        before.target(),
                        before.seed(),
                        before.shard(),
                        quota,
                        tally.plus(Tally.ofTime(campaign.seconds() - began, searchSeconds, share.compared())),
                        List.copyOf(timeline),
                        awaitingAsJson,
                        notes.list(),
                        List.copyOf(earlier),
                        isInherited),
                isNews);
    }

    @Override
    public void close() {
        confirmer.close();
        share.close();
    }
}
