package tandem.difftest.fuzz.targets.race;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.engine.BackgroundWork;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Board;

/** Searches programs and schedules on several jobs, and has QEMU confirm each race as it is found. */
public final class RaceCampaign {
    private static final int SCHEDULES_OF_A_PROGRAM = 16;
    private static final int SCHEDULES_OF_A_CASE = 2000;
    private static final int RAMS_IN_A_RUNNER = 3;

    /** So many cases of one race are put to QEMU. */
    private static final int MOST_REFUSALS = 4;

    private final FuzzTarget target;
    private final Plan plan;
    private final Store store;
    private final AtomicLong next;
    private final Set<String> named = ConcurrentHashMap.newKeySet();
    private final Map<String, Integer> refusals = new ConcurrentHashMap<>();
    private RaceSummary summary;

    /**
     * What to search.
     *
     * @param programs in all, with those of earlier sittings
     * @param search the limit on looking for races
     * @param sitting the limit on confirming them
     * @param whole the limit on the boot
     */
    public record Plan(
            String kernel,
            long seed,
            long programs,
            int jobs,
            boolean stopsAtFirst,
            RunControl search,
            RunControl sitting,
            RunControl whole) {}

    /** Where a campaign's results go. It is called by one thread at a time. */
    public interface Store {
        void save(RaceSummary summary);

        Path recordingOf(Race race);
    }

    private RaceCampaign(FuzzTarget target, Plan plan, RaceSummary before, Store store) {
        this.target = target;
        this.plan = plan;
        this.store = store;
        this.summary = before;
        this.next = new AtomicLong(before.programs());
        before.races().forEach(race -> named.add(race.name()));
    }

    public static void run(FuzzTarget target, Plan plan, RaceSummary before, Store store) {
        RaceCampaign campaign = new RaceCampaign(target, plan, before, store);
        before.races().stream()
                .filter(race -> !race.confirmation().isConfirmed())
                .forEach(campaign::confirm);
        long fitting = Runtime.getRuntime().maxMemory()
                        / RAMS_IN_A_RUNNER
                        / target.board().ramBytes()
                - 2;
        int jobs = (int) Math.max(1, Math.min(plan.jobs, fitting));
        ExecutorService threads = BackgroundWork.threads(jobs);
        try {
            IntStream.range(0, jobs)
                    .mapToObj(job -> threads.submit(campaign::work))
                    .toList()
                    .forEach(BackgroundWork::await);
        } finally {
            threads.shutdownNow();
            campaign.add(new RaceSummary(0, 0, plan.search.elapsed().toMillis() / 1e3, List.of(), List.of()), true);
        }
    }

    private void work() {
        RaceSearch search =
                new RaceSearch(new RaceRunner(target.guest(), target.board(), plan.whole), plan.seed, plan.search);
        for (long number = next.getAndIncrement();
                number < plan.programs && goesOn();
                number = next.getAndIncrement()) {
            RaceProgram program = program(plan.seed, number, target.board().harts());
            RaceSummary more = search.search(
                    new RaceCase(plan.kernel, target.board().harts(), program, new Schedule(0, List.of())),
                    SCHEDULES_OF_A_PROGRAM);
            List<Race> fresh =
                    more.races().stream().filter(race -> named.add(race.name())).toList();
            add(new RaceSummary(1, more.schedules(), 0, fresh, more.hazards()), !fresh.isEmpty());
            fresh.forEach(this::confirm);
        }
    }

    static RaceProgram program(long seed, long number, int harts) {
        return RaceProgram.generate(new SplittableRandom(new SplittableRandom(seed).nextLong() + number), harts);
    }

    private synchronized boolean goesOn() {
        return !plan.search.isOutOfTime()
                && !(plan.stopsAtFirst
                        && summary.races().stream()
                                .anyMatch(race -> race.confirmation().isReported()));
    }

    private void confirm(Race race) {
        Race answered = RaceOnQemu.confirm(race, target, store.recordingOf(race), plan.sitting);
        add(new RaceSummary(0, 0, 0, List.of(answered), List.of()), true);
        if (!answered.confirmation().isReported() && refusals.merge(race.name(), 1, Integer::sum) < MOST_REFUSALS) {
            named.remove(race.name());
        }
    }

    private synchronized void add(RaceSummary more, boolean saves) {
        summary = summary.plus(more);
        if (saves) {
            store.save(summary);
        }
    }

    /**
     * Runs a case on the emulator alone. A schedule names addresses, so on another build of the kernel the program's
     * schedules are searched afresh.
     */
    public static RaceSummary replay(RaceCase stored, String kernel, Guest guest, Board board, RunControl control) {
        RaceSearch search = new RaceSearch(new RaceRunner(guest, board, control), 1, control);
        if (!search.canRun(stored.program())) {
            throw new UndecidedException("this kernel does not get the case's processes on to a hart each");
        } else if (stored.kernel().equals(kernel) && stored.harts() == board.harts()) {
            return new RaceSummary(1, 1, 0, search.tell(stored).stream().toList(), List.of());
        }
        RaceSummary found = search.search(
                new RaceCase(kernel, board.harts(), stored.program(), stored.schedule()), SCHEDULES_OF_A_CASE);
        control.checkTime();
        return found;
    }

    /** The same races, with QEMU's answer. */
    public static List<Race> confirm(List<Race> races, FuzzTarget target, Path recording, RunControl control) {
        return races.stream()
                .map(race -> RaceOnQemu.confirm(race, target, recording, control))
                .toList();
    }
}
