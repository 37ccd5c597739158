package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Cleanup;
import tandem.difftest.report.html.RunPage;
import tandem.emulator.BadInputException;

/** The flag that asks for the report as a web page. Without it, nothing is gathered for one. */
final class HtmlOption {
    @Option(names = "--html", paramLabel = "FILE", description = "Also write the report as one self-contained page.")
    @Nullable
    Path file;

    private final RunPage page = new RunPage();

    /** Fails now, and not after the work, if the file cannot be written or is an input or another output. */
    void check(List<Path> inputs, @Nullable Path otherOutput) {
        if (file == null) {
            return;
        }
        AtomicFile.checkWritable(file, inputs);
        if (otherOutput != null && place(otherOutput).equals(place(file))) {
            throw new BadInputException(file + ": two outputs cannot share this file; give --html another");
        }
    }

    private static Path place(Path path) {
        return path.toAbsolutePath().normalize();
    }

    RunControl watch(String name, RunControl control) {
        return file == null ? control : page.watch(name, control);
    }

    /** {@code results} adds them to the page. After Ctrl-C there is none worth writing. */
    void write(String command, Consumer<RunPage> results) {
        if (file != null && !Cleanup.isEnding()) {
            results.accept(page);
            AtomicFile.write(file, page.html(command));
        }
    }
}
