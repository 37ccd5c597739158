package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.bench.TandemProcess;
import tandem.difftest.grade.CourseFiles;
import tandem.difftest.grade.CourseGrader;
import tandem.emulator.BadInputException;

/** The flags that have {@code grade} run a course's own grading script. */
final class CourseOptions {
    @Option(
            names = "--handout",
            paramLabel = "DIR",
            description = "Give the points of this tree's grading script, run with its test programs. Needs --build.")
    @Nullable
    Path handout;

    @Option(
            names = "--handout-file",
            paramLabel = "PATH",
            description = "Put this file of the handout in place of the student's too. May be repeated.")
    List<String> files = new ArrayList<>();

    /** Empty without a handout. */
    Optional<CourseGrader> grader(GuestOptions guest, boolean choosesChecks) {
        if (handout == null) {
            if (!files.isEmpty()) {
                throw new BadInputException("--handout-file needs --handout");
            }
            return Optional.empty();
        } else if (!guest.build) {
            throw new BadInputException("--handout runs each student's Makefile, which can run anything."
                    + " To agree to that, add --build, and do it in a container");
        } else if (choosesChecks || guest.disk != null) {
            throw new BadInputException(
                    "with --handout its script chooses the tests, so --lab, --only, --quick and --disk do not apply");
        }
        List<String> onPipes = List.of("-Dtandem.terminal.stdin=false", "-Dtandem.terminal.stderr=false");
        return Optional.of(
                new CourseGrader(new CourseFiles(handout, files), TandemProcess.commandLine(onPipes, List.of("qemu"))));
    }
}
