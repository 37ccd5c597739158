package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Script;
import tandem.difftest.io.Text;
import tandem.difftest.live.Diff;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Outcome;
import tandem.emulator.machine.Board;

@Command(name = "diff", description = "Run a guest on QEMU and the emulator in lockstep, comparing every instruction.")
final class DiffCommand implements Callable<Integer> {
    @Mixin
    GuestOptions guestOptions;

    @Option(names = "--cmd", paramLabel = "LINE", description = "Type this at the next prompt. May be repeated.")
    List<String> commands = new ArrayList<>();

    @Mixin
    QemuOption qemu;

    @Mixin
    InjectOption inject;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        Script.checked(commands);
        Guest guest = guestOptions.guest();
        Board board = guestOptions.board();
        Outcome outcome = common.supervised(supervisor ->
                Diff.prepare(qemu::find, guest, board, supervisor).run(commands, inject.injection(), supervisor));
        common.print(() -> JsonReport.of(outcome), () -> console(outcome) + TextReport.of(outcome));
        return Exit.ofRun(outcome).code();
    }

    /** The report of a divergence has the end of the console in it. */
    private static String console(Outcome outcome) {
        return outcome.divergence().isPresent() || outcome.console().isBlank()
                ? ""
                : Text.printable(outcome.console()).strip() + "\n\n";
    }
}
