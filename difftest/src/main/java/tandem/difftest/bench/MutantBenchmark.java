package tandem.difftest.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSettings;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.MemoryCampaign;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Resources;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.Diff;

/** How soon {@code fuzz} finds the one bug in each mutant of the bundled kernel, and how far it shrinks it. */
final class MutantBenchmark implements Benchmark {
    private static final int SEEDS = 5;
    private static final int SECONDS = 60;
    private static final int SHORT_ENOUGH = 4;
    private static final CampaignSettings PLAN = new CampaignSettings(
            Optional.of(Duration.ofSeconds(SECONDS)), Long.MAX_VALUE, violation -> true, 1, 0, Optional.empty());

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
            FuzzTarget target = new FuzzTarget(setting.qemu(), Guest.bundled(Optional.of(name)), setting.board());
            int before = lengths.size();
            double slowest = 0;
            for (long seed = 1; seed <= SEEDS; seed++) {
                control.checkTime();
                CampaignSummary summary = campaign(target, seed);
                slowest = Math.max(slowest, summary.total().seconds());
                summary.findings().stream()
                        .filter(finding -> finding.confirmation().isConfirmed())
                        .findFirst()
                        .ifPresent(finding -> lengths.add(finding.program().length()));
            }
            String what = "%s, found on %d of %d seeds: slowest".formatted(name, lengths.size() - before, SEEDS);
            rows.add(new Row(what, slowest, "the limit", SECONDS, "s"));
        }
        Collections.sort(lengths);
        if (!lengths.isEmpty()) {
            rows.add(new Row("median finding", lengths.get(lengths.size() / 2), "the aim", SHORT_ENOUGH, "operations"));
            rows.add(
                    new Row("longest finding", lengths.get(lengths.size() - 1), "the aim", SHORT_ENOUGH, "operations"));
        }
        return rows;
    }

    private static CampaignSummary campaign(FuzzTarget target, long seed) {
        try (ScratchFolder files = ScratchFolder.create();
                CampaignFolder folder = CampaignFolder.open(
                        files.resolve("out"), target.guest().kernel(), OptionalLong.of(seed), Shard.WHOLE)) {
            return MemoryCampaign.run(target, PLAN, folder, RunControl.none(), summary -> {});
        }
    }
}
