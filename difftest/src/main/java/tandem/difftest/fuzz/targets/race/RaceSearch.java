package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.engine.EdgeCoverage;
import tandem.difftest.fuzz.engine.Result;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Work;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Board;

/** One runner's search of schedules. For each program, it tries the suspects that it has tried least. */
public final class RaceSearch implements Runner<RaceCase, RaceFault> {
    private static final int SCHEDULES_OF_A_PROGRAM = 16;
    private static final int SCHEDULES_OF_A_CASE = 2000;
    private static final int DOUBLE_ODDS = 4;

    /** A site that has done harm goes to the back of the queue. */
    private static final int TRIES_OF_A_CULPRIT = 20;

    private final RaceRunner runner;
    private final String build;
    private final int harts;
    private final Story story;
    private final Map<List<Long>, Integer> tries = new HashMap<>();
    private final Set<String> hazards = new TreeSet<>();
    private BooleanSupplier isOver;
    private Random random = new Random(0);
    private long schedules;

    public RaceSearch(Guest guest, Board board, RunControl control) {
        this.runner = new RaceRunner(guest, board, control);
        this.build = Subject.fingerprintOf(guest.kernel().bytes());
        this.harts = board.harts();
        this.story = new Story(runner.locator(), new Attribution(runner.locator(), ChangedLines.NONE));
        this.isOver = control::isOutOfTime;
    }

    @Override
    public List<Result<RaceFault>> explore(long number, List<RaceCase> cases) {
        random = new Random(new SplittableRandom(number).nextLong());
        return List.of(search(cases.get(0).program(), SCHEDULES_OF_A_PROGRAM));
    }

    @Override
    public List<Result<RaceFault>> rerun(RaceFault original, List<RaceCase> candidates) {
        return List.of(run(candidates.get(0)));
    }

    /**
     * A schedule names addresses, so on another build of the kernel the program's schedules are searched afresh. They
     * also are if the stored one does no harm, since another QEMU or another build of the racer shifts the timing.
     */
    @Override
    public Result<RaceFault> replay(RaceCase stored, Consumer<String> notes) {
        String cause = "This is another build or machine than the case's";
        if (stored.kernel().equals(build) && stored.harts() == harts) {
            Result<RaceFault> asStored = run(stored);
            if (!(asStored instanceof Result.Passed)) {
                return asStored;
            }
            cause = "The case's own schedule did no harm here";
        }
        Result<RaceFault> result = search(stored.program(), SCHEDULES_OF_A_CASE);
        notes.accept("%s, so %s of its program ran.".formatted(cause, Text.count(schedules, "schedule")));
        return result;
    }

    @Override
    public void stopWhen(BooleanSupplier condition) {
        isOver = condition;
    }

    private Result<RaceFault> run(RaceCase raceCase) {
        return start(raceCase.program()).orElseGet(() -> {
            schedules++;
            return tell(raceCase);
        });
    }

    private Result<RaceFault> search(RaceProgram program, int most) {
        return start(program)
                .orElseGet(() -> harmful(program, most)
                        .map(schedule -> tell(new RaceCase(build, harts, program, schedule)))
                        .orElseGet(() -> isOver.getAsBoolean()
                                ? new Result.Unfinished<>(work(), "time ran out")
                                : new Result.Passed<>(work())));
    }

    /** Brings the processes to the gate. If they do not get there, that is the program's result. */
    private Optional<Result<RaceFault>> start(RaceProgram program) {
        schedules = 0;
        hazards.clear();
        if (runner.gather(program)) {
            return Optional.empty();
        }
        RaceCase plain = new RaceCase(build, harts, program, Schedule.plain(0));
        return Optional.of(runner.harmBeforeGate()
                .<Result<RaceFault>>map(
                        harm -> new Result.Violated<>(work(), List.of(story.of(plain, harm, List.of()))))
                .orElse(new Result.NotRun<>("this kernel does not get each of the program's processes on to a hart")));
    }

    private Result<RaceFault> tell(RaceCase raceCase) {
        RaceRunner.Traced run = runner.trace(raceCase.schedule());
        return run.harm()
                .<Result<RaceFault>>map(
                        harm -> new Result.Violated<>(work(), List.of(story.of(raceCase, harm, run.entries()))))
                .orElseGet(() -> new Result.Passed<>(work()));
    }

    private Work work() {
        return new Work(
                0,
                List.of(RaceTarget.KIND),
                Map.of(RaceFormat.SCHEDULES, schedules),
                EdgeCoverage.NONE,
                List.copyOf(hazards),
                Work.Reuse.NOTHING);
    }

    /** Tries up to so many suspects, and stops at the first schedule that does harm. */
    private Optional<Schedule> harmful(RaceProgram program, int most) {
        List<List<AccessLog.Entry>> runs = new ArrayList<>();
        for (int first = 0; first < program.processes().size(); first++) {
            RaceRunner.Traced run = runner.trace(Schedule.plain(first));
            schedules++;
            if (run.harm().isPresent()) {
                return Optional.of(Schedule.plain(first));
            }
            runs.add(run.entries());
        }
        List<Suspects.Suspect> left = new ArrayList<>(new Suspects(runs).list());
        Collections.shuffle(left, random);
        for (int tried = 0; tried < most && !left.isEmpty() && !isOver.getAsBoolean(); tried++) {
            Suspects.Suspect next = Collections.min(left, Comparator.comparingInt(this::staleness));
            left.remove(next);
            Optional<Schedule> found = attempt(next, left);
            if (found.isPresent()) {
                tries.merge(next.site(), TRIES_OF_A_CULPRIT, Integer::sum);
                return found;
            }
        }
        return Optional.empty();
    }

    /** The likelier reasons get twice and three times as many tries. */
    private int staleness(Suspects.Suspect suspect) {
        return (1 + tries.getOrDefault(suspect.site(), 0))
                * (1 + suspect.reason().ordinal());
    }

    /** A second try often has the other process held up too, at one of its own suspects. */
    private Optional<Schedule> attempt(Suspects.Suspect suspect, List<Suspects.Suspect> others) {
        List<Schedule> orders = new ArrayList<>(List.of(suspect.schedule()));
        if (tries.merge(suspect.site(), 1, Integer::sum) > 1
                && (suspect.reason() == Suspects.Reason.NO_COMMON_LOCK || random.nextInt(DOUBLE_ODDS) == 0)) {
            others.stream()
                    .filter(other -> other.own().process() == suspect.other().process()
                            && other.own().word().equals(suspect.own().word()))
                    .findFirst()
                    .ifPresent(other -> orders.add(
                            suspect.schedule().with(other.schedule().switches().get(0))));
        }
        if (tries.getOrDefault(suspect.site(), 0) == 1 && suspect.reason() != Suspects.Reason.CRITICAL_SECTION) {
            schedules++;
            RaceRunner.Traced run = runner.trace(suspect.schedule());
            if (run.harm().isEmpty() && suspect.isBorneOutBy(run.entries())) {
                hazards.add(story.hazard(suspect));
            }
            return run.harm().map(harm -> suspect.schedule());
        }
        for (Schedule order : orders) {
            schedules++;
            if (runner.run(order).isPresent()) {
                return Optional.of(order);
            }
        }
        return Optional.empty();
    }
}
