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
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.difftest.guest.RunControl;

/** One runner's search: for each program, the suspects that it has tried least. What does harm is shrunk and told. */
final class RaceSearch {
    private static final int DOUBLE_ODDS = 4;

    /** A site that has done harm goes to the back of the queue. */
    private static final int TRIES_OF_A_CULPRIT = 20;

    private final RaceRunner runner;
    private final Story story;
    private final RunControl control;
    private final SplittableRandom random;
    private final Map<List<Long>, Integer> tries = new HashMap<>();
    private final Set<String> hazards = new TreeSet<>();

    private long schedules;

    RaceSearch(RaceRunner runner, long seed, RunControl control) {
        this.runner = runner;
        this.story = new Story(runner.locator(), new Helpers(runner.locator()));
        this.control = control;
        this.random = new SplittableRandom(seed);
    }

    /** Tries up to so many schedules, and stops at the first that does harm. The case's own is not among them. */
    RaceSummary search(RaceCase blank, int most) {
        schedules = 0;
        hazards.clear();
        Optional<Race> race =
                harmful(blank.program(), most).flatMap(schedule -> tell(shrink(blank.with(blank.program(), schedule))));
        return new RaceSummary(1, schedules, 0, race.stream().toList(), List.copyOf(hazards));
    }

    boolean canRun(RaceProgram program) {
        return runner.gather(program);
    }

    private Optional<Schedule> harmful(RaceProgram program, int most) {
        List<List<AccessLog.Entry>> runs = new ArrayList<>();
        for (int first = 0; first < program.processes().size(); first++) {
            Schedule plain = new Schedule(first, List.of());
            RaceRunner.Traced run = runner.trace(program, plain);
            schedules++;
            if (run.harm().isPresent()) {
                return Optional.of(plain);
            }
            runs.add(run.entries());
        }
        List<Suspects.Suspect> left = new ArrayList<>(new Suspects(runs).list());
        Collections.shuffle(left, new Random(random.nextLong()));
        for (int tried = 0; tried < most && !left.isEmpty() && !control.isOutOfTime(); tried++) {
            Suspects.Suspect next = Collections.min(left, Comparator.comparingInt(this::staleness));
            left.remove(next);
            Optional<Schedule> found = attempt(program, next, left);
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
    private Optional<Schedule> attempt(RaceProgram program, Suspects.Suspect suspect, List<Suspects.Suspect> others) {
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
        schedules += orders.size();
        if (tries.getOrDefault(suspect.site(), 0) == 1 && suspect.reason() != Suspects.Reason.CRITICAL_SECTION) {
            RaceRunner.Traced run = runner.trace(program, suspect.schedule());
            if (run.harm().isEmpty() && suspect.isBorneOutBy(run.entries())) {
                hazards.add(story.hazard(suspect));
            }
            return run.harm().map(harm -> suspect.schedule());
        }
        return orders.stream()
                .filter(order -> runner.run(program, order).isPresent())
                .findFirst();
    }

    private RaceCase shrink(RaceCase start) {
        return smaller(start)
                .filter(each -> each.program().isWellFormed() && !control.isOutOfTime())
                .filter(each -> runner.run(each.program(), each.schedule()).isPresent())
                .findFirst()
                .map(this::shrink)
                .orElse(start);
    }

    private static Stream<RaceCase> smaller(RaceCase start) {
        Schedule schedule = start.schedule();
        List<List<RaceOperation>> processes = start.program().processes();
        Stream<RaceCase> fewerSwitches =
                schedule.switches().stream().map(each -> start.with(start.program(), schedule.without(each)));
        boolean isLastNamed = schedule.first() == 2
                || schedule.switches().stream()
                        .anyMatch(each -> each.to() == 2 || each.point().process() == 2);
        Stream<RaceCase> fewerProcesses = processes.size() > 2 && !isLastNamed
                ? Stream.of(start.with(new RaceProgram(processes.subList(0, 2)), schedule))
                : Stream.empty();
        return Stream.of(
                        fewerSwitches,
                        fewerProcesses,
                        shorter(start),
                        shorter(start).flatMap(RaceSearch::shorter))
                .flatMap(Function.identity());
    }

    private static Stream<RaceCase> shorter(RaceCase start) {
        List<List<RaceOperation>> processes = start.program().processes();
        return IntStream.range(0, processes.size())
                .boxed()
                .flatMap(process -> IntStream.range(0, processes.get(process).size())
                        .mapToObj(index -> start.with(
                                start.program().without(process, index),
                                start.schedule().without(process, index))));
    }

    /** Empty if the case does no harm. */
    Optional<Race> tell(RaceCase raceCase) {
        RaceRunner.Traced run = runner.trace(raceCase.program(), raceCase.schedule());
        return run.harm()
                .map(harm ->
                        story.of(raceCase, harm, run.entries(), control.age().toMillis() / 1e3));
    }
}
