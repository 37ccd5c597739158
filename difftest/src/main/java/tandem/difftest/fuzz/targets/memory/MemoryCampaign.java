package tandem.difftest.fuzz.targets.memory;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import net.jqwik.api.sessions.JqwikSession;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.fuzz.targets.memory.finding.Confirmation;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.FindingSet;
import tandem.difftest.fuzz.targets.memory.finding.Shrinker;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.EdgeCoverage;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.ProgramTrouble;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Lazy;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** Runs programs, keeps those that reach new code, and shrinks each new violation into a finding. */
public final class MemoryCampaign {
    /** One program in this many waits for a slow kernel to go through a huge heap. */
    private static final int PATIENCE_ODDS = 128;

    /** One short program in this many runs again for each of its allocations, with that one failing. */
    private static final int STARVING_ODDS = 16;

    private static final int SHORT_PROGRAM = 8;

    /** So many programs get a note on their trouble. If so many fail in a row, it is not the programs. */
    private static final int MOST_TROUBLES = 8;

    /** After a dirty page, a search that is to stop goes on this long, for a program that reads the page. */
    private static final int GRACE_PROGRAMS = 500;

    /** Of the time: what is kept for writing the report, and the most that is kept for work on QEMU. */
    private static final double CLOSING_SHARE = 0.02;

    private static final double QEMU_SHARE = 0.25;

    private static final double SAVING_PERIOD = 2;
    private static final double STATUS_PERIOD = 0.2;

    private final CampaignSettings plan;
    private final CampaignFolder folder;
    private final RunControl control;
    private final Consumer<CampaignSummary> status;
    private final RunnerPool pool;
    private final CampaignSummary before;
    private final CampaignSummary.Part part;
    private final KernelTraits traits;
    private final Corpus corpus;
    private final QemuJobs qemuJobs;
    private final Supplier<Helpers> helpers;
    private final FindingSet findings = new FindingSet();
    private final EdgeCoverage edges = new EdgeCoverage();
    private final List<CampaignSummary.Sample> timeline;
    private final List<String> notes;
    private final boolean comparesPrograms;
    private final long bootInstructions;
    private final double searchStart;

    /** Of the time. On several harts the search for races has had its part. */
    private final double leastShare;

    // In this sitting.
    private long programs;
    private long instructions;
    private long slow;
    private int troubles;
    private int failuresInARow;
    private long expectedPrograms;
    private double searchEnd = Double.MAX_VALUE;
    private long graceEnd;
    private double nextSave;
    private double nextStatus;

    /** The campaign could not go on. Its folder has all that it found until then. */
    public static final class CutShortException extends RuntimeException {
        private static final long serialVersionUID = 1;

        CutShortException(RuntimeException cause) {
            super(cause.getMessage(), cause);
        }
    }

    private MemoryCampaign(
            FuzzTarget target,
            CampaignSettings plan,
            CampaignFolder folder,
            RunControl control,
            Consumer<CampaignSummary> status,
            RunnerPool pool) {
        this.plan = plan;
        this.folder = folder;
        this.control = control;
        this.status = status;
        this.pool = pool;
        this.before = folder.summary();
        this.part = before.parts().get(0);
        this.traits = pool.withRunner(SnapshotRunner::traits);
        this.bootInstructions = pool.withRunner(SnapshotRunner::bootInstructions);
        this.corpus = new Corpus(part.seed(), part.shard(), folder.corpus(), traits.programs());
        this.leastShare = target.board().harts() == 1 ? 0.5 : 0.2;
        this.searchStart = seconds();
        RunControl sitting =
                plan.time().isPresent() ? control.within(Duration.ofMillis((long) (1e3 * deadline()))) : control;
        pool.limitTo(sitting);
        CodeLocator locator = pool.withRunner(SnapshotRunner::locator);
        this.helpers = new Lazy<>(() -> new Helpers(locator));
        this.qemuJobs = new QemuJobs(target, traits, plan, sitting, findings, this::noteTrouble);
        this.timeline = new ArrayList<>(part.timeline());
        this.notes = new ArrayList<>(traits.notes());
        // The text log is a thousand times too slow for a share of the programs, unless the user insists.
        Optional<String> obstacle = target.qemu().pluginObstacle();
        this.comparesPrograms = obstacle.isEmpty()
                || plan.lockstepShare() == 1
                || plan.injection().isPresent();
        if (!comparesPrograms) {
            notes.add(
                    "The plugin cannot load: %s. No share of the programs ran in lockstep.".formatted(obstacle.get()));
        }
        edges.addAll(before.edges());
        before.findings().forEach(this::takeOver);
    }

    /** A finding without a place is from an older version. Version 1 misjudged some tables, so it is judged again. */
    private void takeOver(Finding finding) {
        Violation violation = finding.violation();
        if (finding.place().isPresent() || violation.symptom() == Symptom.DIVERGENCE) {
            findings.add(finding);
            return;
        }
        RunResult run = pool.withRunner(runner -> runner.run(finding.program(), InstructionBudget.PATIENT));
        Optional<Violation> again =
                run.violations().stream().filter(violation::isLike).findFirst();
        if (again.isPresent()) {
            findings.add(pool.withRunner(
                    runner -> finding.with(again.get().address()).diagnosed(runner, helpers.get())));
        } else if (violation.symptom().isVisible() || run.shows(violation) || seconds() >= deadline()) {
            findings.add(finding);
        } else {
            notes.add("An earlier finding no longer shows, and was dropped: " + violation.summary());
        }
    }

    private void noteTrouble(String note) {
        if (++troubles <= MOST_TROUBLES) {
            notes.add(note);
        } else if (troubles == MOST_TROUBLES + 1) {
            notes.add("More programs could not be run.");
        }
    }

    /** Goes on from wherever the folder's campaign stands. {@code status} hears how it goes, a few times a second. */
    public static CampaignSummary run(
            FuzzTarget target,
            CampaignSettings plan,
            CampaignFolder folder,
            RunControl control,
            Consumer<CampaignSummary> status) {
        try (RunnerPool pool = new RunnerPool(target, plan.jobs(), control)) {
            JqwikSession.start();
            try {
                return new MemoryCampaign(target, plan, folder, control, status, pool).run();
            } finally {
                JqwikSession.finish();
            }
        }
    }

    private CampaignSummary run() {
        try (qemuJobs) {
            findings.list().stream()
                    .filter(finding -> finding.confirmation() == Confirmation.PENDING
                            || finding.confirmation() == Confirmation.BEYOND_QEMU)
                    .forEach(qemuJobs::confirm);
            if (comparesPrograms) {
                before.awaitingLockstep().forEach(program -> qemuJobs.compare(program, 0));
            }
            // A finding that stopped the search may turn out not to show on QEMU.
            do {
                search();
                save();
                qemuJobs.finish(this::save);
                control.checkTime();
            } while (goesOn() && !qemuJobs.isAbandoned());
            if (qemuJobs.isAbandoned()) {
                throw new UndecidedException("one run in lockstep after another broke off");
            }
        } catch (UndecidedException | BadInputException e) {
            save();
            throw new CutShortException(e);
        }
        return save();
    }

    private boolean goesOn() {
        return number() < plan.programs()
                && seconds() < deadline() - reserve()
                && findings.list().stream()
                        .filter(finding -> finding.confirmation() != Confirmation.REFUTED)
                        .map(Finding::violation)
                        .filter(violation -> violation.symptom() != Symptom.DIRTY_PAGE || programs >= graceEnd)
                        .noneMatch(plan.stopsAt());
    }

    private void search() {
        Deque<Future<RunnerPool.Result>> running = new ArrayDeque<>();
        searchEnd = Double.MAX_VALUE;
        while (goesOn()) {
            for (long next = number() + running.size(); running.size() < Corpus.LAG && next < plan.programs(); next++) {
                Program program = affordable(corpus.program(next));
                running.add(pool.start(
                        program,
                        next % PATIENCE_ODDS == 0 ? InstructionBudget.PATIENT : InstructionBudget.BRISK,
                        next % STARVING_ODDS == 1 && program.length() <= SHORT_PROGRAM && traits.tracksFrames()));
            }
            boolean hasNews = learnOrNote(running.remove());
            hasNews |= qemuJobs.collect();
            if (hasNews || seconds() > nextSave) {
                save();
            } else if (seconds() > nextStatus) {
                nextStatus = seconds() + STATUS_PERIOD;
                status.accept(summary());
            }
            control.checkTime();
        }
        running.forEach(future -> future.cancel(false));
        searchEnd = seconds();
    }

    /** Without the allocator's symbols, memory cannot be made to run out early. */
    private Program affordable(Program program) {
        boolean exhausts = !traits.tracksFrames()
                && program.flattened().stream()
                        .anyMatch(operation -> operation.kind().family() == OperationKind.Family.EXHAUSTION);
        return exhausts ? Program.of() : program;
    }

    /** However slow the boot was, the search gets half of its time: a pass must mean something. */
    private double deadline() {
        return Math.max(limit() * (1 - CLOSING_SHARE), searchStart + limit() * leastShare);
    }

    private double limit() {
        return plan.time().map(time -> time.toMillis() / 1e3).orElse(Double.POSITIVE_INFINITY);
    }

    /** How long before the deadline the search makes way for QEMU. */
    private double reserve() {
        double wanted =
                qemuJobs.secondsForConfirmations(bootInstructions) + qemuJobs.secondsForLastBatch(bootInstructions);
        return Math.min(wanted, QEMU_SHARE * limit());
    }

    /**
     * Keeps up the share in lockstep. The last batch must start early to end with the search, so it is filled for the
     * programs that are still to come.
     */
    private void pickForLockstep(RunResult run) {
        boolean wantsAll = plan.lockstepShare() == 1;
        double searched = seconds() - searchStart;
        double left = deadline() - seconds();
        if (!wantsAll
                && expectedPrograms == 0
                && left < Math.min(4 * searched, 2 * qemuJobs.secondsForLastBatch(bootInstructions))) {
            expectedPrograms = Math.min(plan.programs(), number() + (long) (programs * left / searched));
        }
        double wanted = plan.lockstepShare() * (expectedPrograms > 0 ? expectedPrograms : number());
        // A share is made up of programs that neither cost a boot of their own nor use up QEMU's memory.
        boolean suits = wantsAll || (run.end() == RunResult.End.FINISHED && !run.isScarce());
        if (part.tally().inLockstep() + qemuJobs.picked() >= wanted) {
            if (expectedPrograms > 0) {
                qemuJobs.startBatch();
            }
        } else if (suits) {
            qemuJobs.compare(run.program(), run.instructions());
        }
    }

    /** Takes in the next result in order. True if it made a finding. */
    private boolean learnOrNote(Future<RunnerPool.Result> next) {
        RunnerPool.Result result;
        try {
            result = BackgroundWork.await(next);
        } catch (RuntimeException e) {
            noteTrouble(ProgramTrouble.note(affordable(corpus.program(number())), "on the emulator", e));
            if (++failuresInARow == MOST_TROUBLES) {
                throw new UndecidedException("one run on the emulator after another broke off", e);
            }
            programs++;
            return false;
        }
        failuresInARow = 0;
        return learn(result);
    }

    private boolean learn(RunnerPool.Result result) {
        RunResult run = result.run();
        boolean hasFound = find(run, result.budget(), violation -> true);
        for (RunResult starved : result.starved()) {
            // With a kalloc made to fail, QEMU can be asked only about what a process sees.
            hasFound |= find(
                    starved,
                    result.budget(),
                    violation -> violation.shown().symptom().isVisible());
            instructions += starved.instructions();
        }
        if (edges.addAll(result.edges())) {
            timeline.add(new CampaignSummary.Sample(part.tally().seconds() + seconds(), number() + 1, edges.count()));
            if (run.end() == RunResult.End.FINISHED) {
                corpus.add(new Corpus.Entry(number(), run.instructions(), run.program()));
            }
        }
        programs++;
        instructions += run.instructions();
        slow += run.end() == RunResult.End.SLOW ? 1 : 0;
        if (comparesPrograms) {
            pickForLockstep(run);
        }
        return hasFound;
    }

    private boolean find(RunResult run, InstructionBudget budget, Predicate<Violation> counts) {
        boolean hasFound = false;
        for (Violation violation : run.violations()) {
            if (counts.test(violation) && !findings.explain(violation)) {
                double when = part.tally().seconds() + seconds();
                Finding finding =
                        pool.withRunner(runner -> Shrinker.shrink(runner, budget, run.program(), violation, when)
                                .diagnosed(runner, helpers.get()));
                graceEnd = violation.symptom() == Symptom.DIRTY_PAGE ? programs + GRACE_PROGRAMS : graceEnd;
                findings.add(finding);
                qemuJobs.confirm(finding);
                hasFound = true;
            }
        }
        return hasFound;
    }

    /** Of the next program, from 0. */
    private long number() {
        return part.tally().programs() + programs;
    }

    private double seconds() {
        return control.elapsed().toNanos() / 1e9;
    }

    private CampaignSummary save() {
        CampaignSummary summary = summary();
        folder.save(summary, corpus.entries());
        status.accept(summary);
        nextSave = seconds() + SAVING_PERIOD;
        return summary;
    }

    private CampaignSummary summary() {
        double searchSeconds = Math.min(seconds(), searchEnd) - searchStart;
        CampaignSummary.Tally tally = part.tally()
                .plus(new CampaignSummary.Tally(
                        programs, instructions, slow, qemuJobs.compared(), seconds(), searchSeconds));
        CampaignSummary.Part now = new CampaignSummary.Part(part.seed(), part.shard(), tally, List.copyOf(timeline));
        List<String> allNotes = new ArrayList<>(notes);
        if (comparesPrograms && seconds() >= deadline() && !qemuJobs.awaiting().isEmpty()) {
            allNotes.add("Time ran out with %s yet to run in lockstep; run again to do that."
                    .formatted(Text.count(qemuJobs.awaiting().size(), "program")));
        }
        return new CampaignSummary(
                before.kernel(),
                before.fingerprint(),
                List.of(now),
                edges,
                findings.list(),
                comparesPrograms ? qemuJobs.awaiting() : before.awaitingLockstep(),
                allNotes);
    }
}
