package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.grade.Grader;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.CheckList;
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
    Common common;

    @Override
    public Integer call() {
        if (!Grader.names().containsAll(only)) {
            throw new BadInputException("--only takes some of: " + String.join(", ", Grader.names()));
        }
        Guest guest = guestOptions.guest();
        junit.check(guestOptions.files());
        CheckList checks = new CheckList(common.supervised(supervisor -> Grader.grade(
                guest,
                guestOptions.board(),
                only.isEmpty() ? Grader.names() : only,
                quick ? "usertests -q" : "usertests",
                supervisor)));
        common.print(checks::json, checks::text);
        junit.write("tandem.grade", checks);
        return Exit.of(checks.verdict()).code();
    }
}
