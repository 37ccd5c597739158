package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.report.csv.ClassCsv;
import tandem.difftest.report.html.ClassPage;
import tandem.difftest.report.json.GradescopeJson;
import tandem.emulator.BadInputException;

/** The flags that ask for the table of grades as a file. */
final class GradeFiles {
    @Option(names = "--csv", paramLabel = "FILE", description = "Also write the table for a spreadsheet.")
    @Nullable
    Path csv;

    @Option(names = "--html", paramLabel = "FILE", description = "Also write the table as one self-contained page.")
    @Nullable
    Path html;

    @Option(
            names = "--gradescope",
            paramLabel = "FILE",
            description = "Also write one submission's points as Gradescope's results.json.")
    @Nullable
    Path gradescope;

    void checkGradescope(boolean hasPoints, int submissions) {
        if (gradescope != null && !(hasPoints && submissions == 1)) {
            throw new BadInputException(
                    "--gradescope writes the points of one submission, so it needs --handout and exactly one tree");
        }
    }

    /** Fails now, and not after the work, if a file cannot be written or is an input or another output. */
    void check(List<Path> inputs, @Nullable Path otherOutput) {
        Set<Path> places = new HashSet<>();
        Stream.of(otherOutput, csv, html, gradescope).filter(Objects::nonNull).forEach(file -> {
            AtomicFile.checkWritable(file, inputs);
            if (!places.add(file.toAbsolutePath().normalize())) {
                throw new BadInputException(file + ": two outputs cannot share this file");
            }
        });
    }

    void write(List<TreeGrade> trees) {
        if (csv != null) {
            AtomicFile.write(csv, ClassCsv.of(trees));
        }
        if (gradescope != null) {
            AtomicFile.write(gradescope, GradescopeJson.of(trees.get(0)).toPrettyString() + "\n");
        }
        if (html != null) {
            AtomicFile.write(html, ClassPage.of(trees));
        }
    }
}
