package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.RunControl;

/** One command on fake targets. A test sets the fields that matter to it. */
final class FakeCampaign {
    static final CampaignFormat FORMAT =
            new CampaignFormat(List.of(new FakeTarget("first"), new FakeTarget("second")), (json, folder) -> {});

    final FakeTarget target = new FakeTarget("first");
    final List<FakeTarget> targets = new ArrayList<>(List.of(target));
    FolderChoice place;
    Subject subject = new Subject("a fake", "here", "00000000");
    Settings settings = new Settings(1, 1, "", "", 0, "");
    Shard shard = Shard.WHOLE;
    Optional<Duration> time = Optional.empty();
    double lockstepShare;
    boolean failsFast;
    int jobs = 1;

    record Ended(Path path, CampaignState state, Sitting sitting, FuzzVerdict verdict) {
        static Ended of(CampaignFolder folder, Sitting sitting) {
            return new Ended(
                    folder.path(), folder.state(), sitting, FuzzVerdict.of(folder.state(), sitting, false, false));
        }

        List<String> names() {
            return verdict.reported().stream().map(each -> each.fault().name()).toList();
        }

        String notes() {
            return String.join("\n", verdict.notes());
        }
    }

    FakeCampaign(Path out) {
        this.place = new FolderChoice(out, FolderChoice.Kind.NAMED);
    }

    Ended run(long programs) {
        CampaignState fresh = CampaignState.empty(subject, settings, List.copyOf(targets), 1, shard);
        try (CampaignFolder folder = place.open(FORMAT, fresh, false)) {
            Plan plan = new Plan(time, programs, fault -> failsFast, jobs, lockstepShare);
            return Ended.of(
                    folder, new Campaign(plan, folder, RunControl.none(), state -> {}).run(List.copyOf(targets)));
        }
    }

    Ended runFor(Duration limit) {
        time = Optional.of(limit);
        return run(Long.MAX_VALUE);
    }

    static Ended merge(Path out, Path... folders) {
        try (CampaignFolder folder = Merge.of(FORMAT, List.of(folders), out)) {
            return Ended.of(folder, Merge.sittingOf(folder.state()));
        }
    }
}
