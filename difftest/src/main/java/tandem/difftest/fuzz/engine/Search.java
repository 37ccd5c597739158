package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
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
    private List<EarlierFinding> earlier;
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
        this.earlier = before.earlier();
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
            recheck();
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

    private void recheck() {
        FindingSet findings = campaign.findings();
        Recheck<C, F> recheck = new Recheck<>(target, pool, slot.control(), notes, this::find);
        own(findings.list()).forEach(finding -> recheck.diagnoseAgain(finding, findings));
        own(findings.list()).stream()
                .filter(finding -> finding.confirmation().isOpen())
                .forEach(confirmer::confirm);
        if (isInherited) {
            recheck.inheritedCorpus(corpus.entries());
            isInherited = false;
        } else if (tally.drawn() == 0) {
            earlier = recheck.lastBuild(own(campaign.folder().findingsOfLastBuild(before.target())));
        }
        update(true);
    }

    private List<Finding> own(List<Finding> findings) {
        return findings.stream()
                .filter(finding -> target.format().owns(finding.fault()))
                .toList();
    }

    private boolean goesOn() {
        return tally.programs() < quota.programs()
                && slot.allowsSearch(confirmer.secondsNeeded() + share.secondsNeeded())
                && own(campaign.findings().list()).size() < target.tuning().mostFindings()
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

        Finding finding = new Finding(fault, foundAfter, fault.confirmationWhenFound());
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
                        earlier,
                        isInherited),
                isNews);
    }

    @Override
    public void close() {
        confirmer.close();
        share.close();
    }
}
