package tandem.difftest.bench;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Campaign;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Finding;
import tandem.difftest.fuzz.engine.FolderChoice;
import tandem.difftest.fuzz.engine.Plan;
import tandem.difftest.fuzz.engine.Settings;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.targets.Targets;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;

/** A campaign on one job, in a scratch folder, that ends at its first finding. */
final class FirstFinding {
    static final Duration LIMIT = Duration.ofSeconds(60);
    private static final Plan PLAN = new Plan(Optional.of(LIMIT), Long.MAX_VALUE, fault -> true, 1, 0);

    private FirstFinding() {}

    /** Empty unless QEMU has borne a finding out. */
    static Optional<CampaignState> search(Target<?, ?> target, Testbed testbed, long seed) {
        Settings settings =
                new Settings(testbed.board().harts(), testbed.board().ramBytes(), "", "", 0, "");
        CampaignState fresh = CampaignState.empty(
                Targets.subjectOf(testbed.guest(), Optional.empty()),
                settings,
                List.of(target.format()),
                seed,
                Shard.WHOLE);
        try (ScratchFolder files = ScratchFolder.create();
                CampaignFolder folder = new FolderChoice(files.resolve("out"), FolderChoice.Kind.NAMED)
                        .open(Targets.FORMAT, fresh, false)) {
            new Campaign(PLAN, folder, RunControl.none(), state -> {}).run(List.of(target));
            return Optional.of(folder.state()).filter(state -> of(state).isPresent());
        }
    }

    static Optional<Finding> of(CampaignState state) {
        return state.findings().stream()
                .filter(finding ->
                        finding.confirmation().isReported() && finding.confirmation() != Confirmation.PENDING)
                .findFirst();
    }

    /** How many of the seeds found it, and the longest that one took. */
    static Benchmark.Row row(String variant, List<CampaignState> found, int seeds) {
        double slowest = found.stream()
                .mapToDouble(state -> state.total().seconds())
                .max()
                .orElse(0);
        String what = "%s, found on %d of %d seeds: slowest".formatted(variant, found.size(), seeds);
        return new Benchmark.Row(what, slowest, "the limit", LIMIT.toSeconds(), "s");
    }
}
