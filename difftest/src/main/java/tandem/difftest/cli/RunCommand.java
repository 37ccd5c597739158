package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.SeededSchedule;
import tandem.difftest.guest.UserCommands;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.machine.Machine;

@Command(
        name = "run",
        description = "Run a guest on the emulator alone. Without --cmd it is interactive: Ctrl-A x quits.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    GuestOptions guestOptions;

    @Mixin
    BootOptions boot;

    @Option(names = "--cmd", paramLabel = "LINE", description = "Type this at the next prompt. May be repeated.")
    List<String> commands = new ArrayList<>();

    @Mixin
    StatusOption status;

    @Option(
            names = "--schedule",
            paramLabel = "SEED",
            description = "Switch harts and place timer interrupts by this number.")
    @Nullable
    Long schedule;

    @Mixin
    SanitizeOption sanitize;

    @Mixin
    EngineOption engine;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        Guest guest = guestOptions.with(boot).guest(common);
        CommandScript.checked(commands, guest);
        status.check(guest, !commands.isEmpty() || (isInteractive() && !isAtTerminal()));
        if (schedule != null && guestOptions.harts == 1) {
            common.notice("With one hart, --schedule can only move timer interrupts."
                    + " To have it switch between harts too, add --harts 3.");
        }
        if (isInteractive() && isAtTerminal()) {
            return runAtTerminal(guest).code();
        }
        Outcome outcome =
                common.json ? common.withProgress(control -> run(guest, control)) : run(guest, common.quietly());
        if (common.json) {
            common.print(() -> JsonReport.of(outcome), () -> "");
        } else {
            report(TextReport.of(outcome));
        }
        return ExitCode.ofRun(outcome).code();
    }

    private ExitCode runAtTerminal(Guest guest) {
        RunControl control = engine.applyTo(common.quietly());
        GuestMonitor monitor = start(guest, control);
        Keyboard keyboard = new Keyboard(monitor.machine());
        Outcome outcome;
        try (keyboard) {
            outcome = EmulatorRun.run(monitor, keyboard, control);
        }
        report(keyboard.hasQuit() ? TextReport.ofQuitting(outcome) : TextReport.of(outcome));
        return ExitCode.ofRun(outcome);
    }

    private Outcome run(Guest guest, RunControl limits) {
        RunControl control = engine.applyTo(limits);
        GuestMonitor monitor = start(guest, control);
        try (ConsoleEcho echo = new ConsoleEcho(common.out())) {
            if (!common.json) {
                monitor.machine().uart().onOutput(echo);
            }
            UserCommands input = isInteractive()
                    ? UserCommands.arriving(monitor, new PipedCommands(System.in, guest, control))
                    : new UserCommands(monitor, commands);
            return status.applyTo(input.addStatusesTo(EmulatorRun.run(monitor, input, control)));
        }
    }

    private GuestMonitor start(Guest guest, RunControl control) {
        Machine machine = guest.load(BoardProbe.fit(guest, guestOptions.board(), control));
        GuestMonitor monitor = new GuestMonitor(machine, guest);
        sanitize.attacher().accept(monitor);
        if (schedule != null) {
            SeededSchedule.attach(machine, schedule);
        }
        return monitor;
    }

    /** Standard output is the guest's console. */
    private void report(String text) {
        common.out().println();
        common.err().print(text);
    }

    private boolean isInteractive() {
        return commands.isEmpty() && !common.json;
    }

    private static boolean isAtTerminal() {
        return ProgressLine.isTerminal("stdin");
    }
}
