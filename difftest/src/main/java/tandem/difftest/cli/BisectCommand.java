package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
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
                "Find the instruction at which the emulator fails a recording, or the commit that broke something.")
final class BisectCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", arity = "0..1", description = "A recording, or with --good and --bad a fuzz case.")
    @Nullable
    Path file;

    @Mixin
    HistoryOptions history;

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
        if (history.areGiven()) {
            return findCommit().code();
        } else if (file == null) {
            throw new BadInputException("bisect needs a recording, or --good and --bad");
        }
        try (Recording recording = new Recording(file)) {
            return findInstruction(file, recording).code();
        }
    }

    private ExitCode findInstruction(Path path, Recording recording) {
        html.check(List.of(path), null);
        Bisection bisection = common.withProgress(control ->
                Bisection.of(recording, inject.injection(), qemu::find, html.watch(path.toString(), control)));
        common.print(() -> BisectJson.of(bisection), () -> BisectText.of(bisection));
        html.write("bisect", page -> page.add(path.toString(), bisection.outcome(), bisection.origins()));
        return ExitCode.of(bisection.outcome().verdict());
    }

    private ExitCode findCommit() {
        if (inject.injection().isPresent() || html.file != null) {
            throw new BadInputException("searching commits takes no --inject or --html");
        }
        CommitSearch.Result result = history.search(file, common);
        common.print(() -> BisectJson.of(result), () -> BisectText.of(result));
        return ExitCode.of(result.verdict());
    }
}
