package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.grade.Grade;
import tandem.difftest.grade.Grader;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.emulator.BadInputException;

@Command(name = "grade", description = "Run the lazy-allocation lab's checks on a kernel, and print a line for each.")
final class GradeCommand implements Callable<Integer> {
    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--only",
            paramLabel = "CHECK",
            split = ",",
            description = "Run just these of vmprint, lazy-sbrk, lazytests and usertests.")
    List<String> only = new ArrayList<>();

    @Option(names = "--quick", description = "Run 'usertests -q', which kernels have from 2022 on.")
    boolean quick;

    @Mixin
    JunitOption junit;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        if (!Grader.names().containsAll(only)) {
            throw new BadInputException("--only takes some of: " + String.join(", ", Grader.names()));
        }
        Guest guest = guestOptions.guest(common);
        junit.check(guestOptions.files());
        List<Grade> grades = common.withProgress(control -> Grader.grade(
                guest,
                guestOptions.board(),
                only.isEmpty() ? Grader.names() : only,
                quick ? "usertests -q" : "usertests",
                control));
        List<CheckResult> checks = grades.stream().map(CheckText::asCheck).toList();
        common.print(() -> JsonReport.of(checks), () -> CheckText.of(checks));
        junit.write("tandem.grade", checks);
        return ExitCode.of(CheckResult.verdictOf(checks)).code();
    }
}
