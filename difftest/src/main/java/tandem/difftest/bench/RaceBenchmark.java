package tandem.difftest.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSettings;
import tandem.difftest.fuzz.targets.memory.RaceStage;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.race.PlainRaces;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Resources;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.Diff;

/** How soon {@code fuzz} finds each planted race, beside how often plain QEMU shows it in the same programs. */
final class RaceBenchmark implements Benchmark {
    private static final int SEEDS = 5;
    private static final int HARTS = 3;
    private static final Duration TIME = Duration.ofSeconds(60);
    private static final CampaignSettings PLAN =
            new CampaignSettings(Optional.of(TIME), Long.MAX_VALUE, violation -> true, 1, 0, Optional.empty());

    @Override
    public String name() {
        return "races";
    }

    /** Only the bundled kernel has any. Each time includes the boot, the shrinking and the confirmation on QEMU. */
    @Override
    public List<Row> measure(Request request, RunControl control) {
        Diff setting = request.setting();
        List<Row> rows = new ArrayList<>();
        boolean isBundled = Arrays.equals(
                setting.guest().kernel().bytes(),
                Guest.bundled(Optional.empty()).kernel().bytes());
        for (String name : Resources.list("xv6/variants")) {
            if (isBundled && name.startsWith("race-")) {
                control.checkTime();
                FuzzTarget target = new FuzzTarget(
                        setting.qemu(),
                        Guest.bundled(Optional.of(name)),
                        setting.board().withHarts(HARTS));
                List<RaceSummary> found = LongStream.rangeClosed(1, SEEDS)
                        .mapToObj(seed -> search(target, seed))
                        .filter(summary -> summary.races().stream()
                                .anyMatch(race -> race.confirmation().isConfirmed()))
                        .toList();
                double slowest =
                        found.stream().mapToDouble(RaceSummary::seconds).max().orElse(0);
                rows.add(new Row(
                        "%s, found on %d of %d seeds: slowest".formatted(name, found.size(), SEEDS),
                        slowest,
                        "the limit",
                        TIME.toSeconds(),
                        "s"));
                PlainRaces.Count plain = PlainRaces.of(target, 1, TIME);
                rows.add(new Row(
                        name + " on plain QEMU, failed",
                        plain.failures(),
                        "all, of " + plain.programs() + " programs",
                        plain.boots(),
                        "boots"));
            }
        }
        return rows;
    }

    private static RaceSummary search(FuzzTarget target, long seed) {
        try (ScratchFolder files = ScratchFolder.create();
                CampaignFolder folder = CampaignFolder.open(
                        files.resolve("out"), target.guest().kernel(), OptionalLong.of(seed), Shard.WHOLE)) {
            RaceStage.run(target, PLAN, true, folder, RunControl.none());
            return folder.races();
        }
    }
}
