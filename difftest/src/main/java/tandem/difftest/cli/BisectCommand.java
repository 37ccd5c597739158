package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.investigate.bisect.Bisection;
import tandem.difftest.investigate.bisect.CommitSearch;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.json.BisectJson;
import tandem.difftest.report.text.BisectText;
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
    CommonOptions common;

    @Override
    public Integer call() {
        try (Recording recording = new Recording(file)) {
            return (good == null && bad == null ? findInstruction(recording) : findCommit()).code();
        }
    }

    private ExitCode findInstruction(Recording recording) {
        html.check(List.of(file), null);
        Bisection bisection = common.withProgress(control ->
                Bisection.of(recording, inject.injection(), qemu::find, html.watch(file.toString(), control)));
        common.print(() -> BisectJson.of(bisection), () -> BisectText.of(bisection));
        html.write("bisect", page -> page.add(file.toString(), bisection.outcome(), bisection.origins()));
        return ExitCode.of(bisection.outcome().verdict());
    }

    private ExitCode findCommit() {
        if (good == null || bad == null || inject.injection().isPresent() || html.file != null) {
            throw new BadInputException("searching commits takes both --good and --bad, and no --inject or --html");
        }
        CommitSearch.Result result = new CommitSearch(common.quietly()).run(repository, good, bad, file);
        common.print(() -> BisectJson.of(result), () -> BisectText.of(result));
        return ExitCode.of(result.verdict());
    }
}
