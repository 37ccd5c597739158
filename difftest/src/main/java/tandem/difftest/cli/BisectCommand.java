package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.bisect.BisectReport;
import tandem.difftest.bisect.Bisection;
import tandem.difftest.bisect.CommitSearch;
import tandem.difftest.recording.Recording;
import tandem.emulator.BadInputException;

@Command(
        name = "bisect",
        description =
                "Find the first instruction at which the emulator fails a recording, or the commit that broke it.")
final class BisectCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", description = "A recording.")
    Path file;

    @Option(names = "--good", paramLabel = "REV", description = "A commit of the emulator that passes the recording.")
    @Nullable
    String good;

    @Option(names = "--bad", paramLabel = "REV", description = "A later commit that fails it.")
    @Nullable
    String bad;

    @Option(names = "--repo", paramLabel = "DIR", description = "Where those commits are. Default: this folder.")
    Path repository = Path.of(".");

    @Mixin
    QemuOption qemu;

    @Mixin
    InjectOption inject;

    @Mixin
    HtmlOption html;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        try (Recording recording = new Recording(file)) {
            return (good == null && bad == null ? findInstruction(recording) : findCommit()).code();
        }
    }

    private Exit findInstruction(Recording recording) {
        html.check(List.of(file), null);
        Bisection bisection = common.supervised(supervisor ->
                Bisection.of(recording, inject.injection(), qemu::find, html.watch(file.toString(), supervisor)));
        common.print(() -> BisectReport.json(bisection), () -> BisectReport.text(bisection));
        html.write("bisect", page -> page.add(file.toString(), bisection.outcome(), bisection.origins()));
        return Exit.of(bisection.outcome().verdict());
    }

    private Exit findCommit() {
        if (good == null || bad == null || inject.injection().isPresent() || html.file != null) {
            throw new BadInputException("searching commits takes both --good and --bad, and no --inject or --html");
        }
        CommitSearch.Result result = new CommitSearch(common.quietly()).run(repository, good, bad, file);
        common.print(() -> BisectReport.json(result), () -> BisectReport.text(result));
        return Exit.of(BisectReport.verdict(result));
    }
}
