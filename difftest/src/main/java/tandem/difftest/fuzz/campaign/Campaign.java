package tandem.difftest.fuzz.campaign;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import net.jqwik.api.sessions.JqwikSession;
import tandem.difftest.fuzz.finding.Confirmation;
import tandem.difftest.fuzz.finding.Finding;
import tandem.difftest.fuzz.finding.Findings;
import tandem.difftest.fuzz.finding.Shrinker;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.oracle.Violation;
import tandem.difftest.fuzz.program.Kind;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.run.Edges;
import tandem.difftest.fuzz.run.Pace;
import tandem.difftest.fuzz.run.Rig;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.fuzz.run.Target;
import tandem.difftest.guest.Supervisor;

/** Runs programs, keeps those that reach new code, and shrinks each new violation into a finding. */
public final class Campaign {
    /** One program in this many waits for a slow kernel to go through a huge heap. */
    private static final int PATIENCE_ODDS = 128;

    private static final double SAVING_PERIOD = 2;
    private static final double STATUS_PERIOD = 0.2;

    private final Plan plan;
    private final Folder folder;
    private final Supervisor supervisor;
    private final Consumer<Summary> status;
    private final Crew crew;
    private final Summary before;
    private final Summary.Part part;
    private final Traits traits;
    private final Corpus corpus;
    private final Referee referee;
    private final Findings findings = new Findings();
    private final Edges edges = new Edges();
    private final List<Summary.Sample> timeline;
    private final long bootInstructions;
    private final double searchStart;

    // In this sitting.
    private long programs;
    private long instructions;
    private long slow;
    private long expectedPrograms;
    private double searchEnd = Double.MAX_VALUE;
    private double nextSave;
    private double nextStatus;

    private Campaign(
            Target target, Plan plan, Folder folder, Supervisor supervisor, Consumer<Summary> status, Crew crew) {
        this.plan = plan;
        this.folder = folder;
        this.supervisor = supervisor;
        this.status = status;
        this.crew = crew;
        this.before = folder.summary();
        this.part = before.parts().get(0);
        this.traits = crew.withRig(Rig::traits);
        this.bootInstructions = crew.withRig(Rig::bootInstructions);
        this.corpus = new Corpus(part.seed(), part.shard(), folder.corpus());
        this.referee = new Referee(target, traits, plan, supervisor, findings);
        this.timeline = new ArrayList<>(part.timeline());
        this.searchStart = seconds();
        edges.addAll(before.edges());
        before.findings().forEach(findings::add);
    }

    /** Goes on from wherever the folder's campaign stands. {@code status} hears how it goes, a few times a second. */
    public static Summary run(
            Target target, Plan plan, Folder folder, Supervisor supervisor, Consumer<Summary> status) {
        try (Crew crew = new Crew(target, plan.jobs(), supervisor)) {
            JqwikSession.start();
            try {
                return new Campaign(target, plan, folder, supervisor, status, crew).run();
            } finally {
                JqwikSession.finish();
            }
        }
    }

    private Summary run() {
        try (referee) {
            findings.list().stream()
                    .filter(finding -> finding.confirmation() == Confirmation.PENDING)
                    .forEach(referee::confirm);
            before.awaitingLockstep().forEach(program -> referee.compare(program, 0));
            search();
            save();
            referee.finish(this::save);
        }
        return save();
    }

    private void search() {
        Deque<Future<Crew.Result>> running = new ArrayDeque<>();
        while (number() < plan.programs()
                && seconds() < deadline()
                && findings.list().stream().map(Finding::violation).noneMatch(plan.stopsAt())) {
            for (long next = number() + running.size(); running.size() < Corpus.LAG && next < plan.programs(); next++) {
                running.add(crew.start(
                        affordable(corpus.program(next)), next % PATIENCE_ODDS == 0 ? Pace.PATIENT : Pace.BRISK));
            }
            boolean hasNews = learn(Background.await(running.remove()));
            hasNews |= referee.collect();
            if (hasNews || seconds() > nextSave) {
                save();
            } else if (seconds() > nextStatus) {
                nextStatus = seconds() + STATUS_PERIOD;
                status.accept(summary());
            }
            supervisor.checkTime();
        }
        running.forEach(future -> future.cancel(false));
        searchEnd = seconds();
    }

    /** Without the allocator's symbols, memory cannot be made to run out early. */
    private Program affordable(Program program) {
        boolean exhausts = !traits.tracksFrames()
                && program.flattened().stream()
                        .anyMatch(operation -> operation.kind().family() == Kind.Family.EXHAUSTION);
        return exhausts ? Program.of() : program;
    }

    /** However slow the boot was, the search gets half of the time: a pass must mean something. */
    private double deadline() {
        double limit = plan.time().map(time -> time.toMillis() / 1e3).orElse(Double.POSITIVE_INFINITY);
        return Math.max(limit, searchStart + limit / 2);
    }

    /**
     * Keeps up the share in lockstep. The last batch must start early to end with the search, so it is filled for the
     * programs that are still to come.
     */
    private void pickForLockstep(Run run) {
        boolean wantsAll = plan.lockstepShare() == 1;
        double searched = seconds() - searchStart;
        double left = deadline() - seconds();
        if (!wantsAll
                && expectedPrograms == 0
                && left < Math.min(2 * searched, referee.secondsForLastBatch(bootInstructions))) {
            expectedPrograms = Math.min(plan.programs(), number() + (long) (programs * left / searched));
        }
        double wanted = plan.lockstepShare() * (expectedPrograms > 0 ? expectedPrograms : number());
        // A share is made up of programs that neither cost a boot of their own nor use up QEMU's memory.
        boolean suits = wantsAll || (run.end() == Run.End.FINISHED && !run.isScarce());
        if (part.tally().inLockstep() + referee.picked() >= wanted) {
            if (expectedPrograms > 0) {
                referee.startBatch();
            }
        } else if (suits) {
            referee.compare(run.program(), run.instructions());
        }
    }

    /** Takes in the next result in order. True if it made a finding. */
    private boolean learn(Crew.Result result) {
        Run run = result.run();
        boolean hasFound = false;
        for (Violation violation : run.violations()) {
            if (!findings.explain(violation)) {
                double when = part.tally().seconds() + seconds();
                Finding finding =
                        crew.withRig(rig -> Shrinker.shrink(rig, result.pace(), run.program(), violation, when));
                findings.add(finding);
                referee.confirm(finding);
                hasFound = true;
            }
        }
        if (edges.addAll(result.edges())) {
            timeline.add(new Summary.Sample(part.tally().seconds() + seconds(), number() + 1, edges.count()));
            if (run.end() == Run.End.FINISHED) {
                corpus.add(new Corpus.Entry(number(), run.instructions(), run.program()));
            }
        }
        programs++;
        instructions += run.instructions();
        slow += run.end() == Run.End.SLOW ? 1 : 0;
        pickForLockstep(run);
        return hasFound;
    }

    /** Of the next program, from 0. */
    private long number() {
        return part.tally().programs() + programs;
    }

    private double seconds() {
        return supervisor.elapsed().toNanos() / 1e9;
    }

    private Summary save() {
        Summary summary = summary();
        folder.save(summary, corpus.entries());
        status.accept(summary);
        nextSave = seconds() + SAVING_PERIOD;
        return summary;
    }

    private Summary summary() {
        double searchSeconds = Math.min(seconds(), searchEnd) - searchStart;
        Summary.Tally tally = part.tally()
                .plus(new Summary.Tally(programs, instructions, slow, referee.compared(), seconds(), searchSeconds));
        Summary.Part now = new Summary.Part(part.seed(), part.shard(), tally, List.copyOf(timeline));
        return new Summary(
                before.kernel(),
                before.fingerprint(),
                List.of(now),
                edges,
                findings.list(),
                referee.awaiting(),
                traits.notes());
    }
}
