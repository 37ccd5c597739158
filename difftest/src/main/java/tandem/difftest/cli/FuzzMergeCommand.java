package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.Merge;
import tandem.difftest.fuzz.targets.Targets;
import tandem.difftest.guest.Guest;

@Command(name = "merge", description = "Join the folders of shards into one report.")
final class FuzzMergeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DIR", arity = "1..*", description = "Folders of campaigns on one build and machine.")
    List<Path> folders = new ArrayList<>();

    @Option(names = "--out", paramLabel = "DIR", description = "Where to put the result. Default: tandem-fuzz/merged.")
    Path out = Path.of("tandem-fuzz", "merged");

    @Mixin
    FuzzReportOptions reporting;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        try (CampaignFolder folder = Merge.of(Targets.FORMAT, folders, out)) {
            Optional<Guest> guest = folder.kernel().map(kernel -> new Guest(kernel, new byte[0]));
            return reporting.report(folder, guest, Merge.sittingOf(folder.state()), common);
        }
    }
}
