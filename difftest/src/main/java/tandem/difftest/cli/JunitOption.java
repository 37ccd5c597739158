package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.report.junit.JunitXml;
import tandem.difftest.trace.verdict.CheckResult;

/** The flag that asks for results as JUnit XML. */
final class JunitOption {
    @Option(names = "--junit", paramLabel = "FILE", description = "Also write the results as JUnit XML.")
    @Nullable
    Path file;

    /** Fails now, and not after the work, if the file cannot be written or is one of the inputs. */
    void check(List<Path> inputs) {
        if (file != null) {
            AtomicFile.checkWritable(file, inputs);
        }
    }

    void write(String suite, List<CheckResult> checks, List<String> notes) {
        if (file != null) {
            AtomicFile.write(file, JunitXml.of(suite, checks, notes));
        }
    }
}
