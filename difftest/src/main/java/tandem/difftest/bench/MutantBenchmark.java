package tandem.difftest.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.targets.Targets;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Resources;
import tandem.difftest.reference.Diff;
import tandem.emulator.machine.Board;

/** How soon {@code fuzz} finds the one bug in each mutant of the bundled kernel, and how far it shrinks it. */
final class MutantBenchmark implements Benchmark {
    private static final int SEEDS = 5;
    private static final int HARTS_FOR_PROCESSES = 3;

    private static final int SHORT_ENOUGH = 4;

    @Override
    public String name() {
        return "mutants";
    }

    /** Any other kernel has no mutants. Each time includes the boot, the shrinking and the confirmation on QEMU. */
    @Override
    public List<Row> measure(Request request, RunControl control) {
        Diff setting = request.setting();
        if (!Arrays.equals(
                setting.guest().kernel().bytes(),
                Guest.bundled(Optional.empty()).kernel().bytes())) {
            return List.of();
        }
        List<Row> rows = new ArrayList<>();
        List<Integer> lengths = new ArrayList<>();
        for (String name : Resources.list("xv6/variants").stream()
                .filter(variant -> variant.startsWith("bug-"))
                .toList()) {
            // The name of a bug that is not in memory says where it is.
            Targets.Area area = Stream.of(Targets.Area.values())
                    .filter(each -> name.startsWith("bug-" + each.name().toLowerCase(Locale.ROOT) + "-"))
                    .findFirst()
                    .orElse(Targets.Area.MEMORY);
            Board board = setting.board().withHarts(area == Targets.Area.PROCESSES ? HARTS_FOR_PROCESSES : 1);
            Testbed testbed = new Testbed(setting.qemu(), Guest.bundled(Optional.of(name)), board);
            List<CampaignState> found = new ArrayList<>();
            for (long seed = 1; seed <= SEEDS; seed++) {
                control.checkTime();
                FirstFinding.search(
                                Targets.forKernel(Set.of(area), testbed, Optional.empty(), false)
                                        .get(0),
                                testbed,
                                seed)
                        .ifPresent(found::add);
            }
            found.forEach(state ->
                    lengths.add(FirstFinding.of(state).orElseThrow().fault().operations()));
            rows.add(FirstFinding.row(name, found, SEEDS));
        }
        Collections.sort(lengths);
        if (!lengths.isEmpty()) {
            rows.add(new Row("median finding", lengths.get(lengths.size() / 2), "the aim", SHORT_ENOUGH, "operations"));
            rows.add(
                    new Row("longest finding", lengths.get(lengths.size() - 1), "the aim", SHORT_ENOUGH, "operations"));
        }
        return rows;
    }
}
