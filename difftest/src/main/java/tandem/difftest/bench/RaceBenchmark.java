package tandem.difftest.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.targets.race.PlainRaces;
import tandem.difftest.fuzz.targets.race.RaceTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Resources;
import tandem.difftest.reference.Diff;

/** How soon {@code fuzz} finds each planted race, beside how often plain QEMU shows it in the same programs. */
final class RaceBenchmark implements Benchmark {
    private static final int SEEDS = 5;
    private static final int HARTS = 3;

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
                Testbed testbed = new Testbed(
                        setting.qemu(),
                        Guest.bundled(Optional.of(name)),
                        setting.board().withHarts(HARTS));
                List<CampaignState> found = LongStream.rangeClosed(1, SEEDS)
                        .mapToObj(seed -> FirstFinding.search(new RaceTarget(testbed), testbed, seed))
                        .flatMap(Optional::stream)
                        .toList();
                rows.add(FirstFinding.row(name, found, SEEDS));
                PlainRaces.Count plain = PlainRaces.of(testbed, 1, FirstFinding.LIMIT);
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
}
