package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Monitor;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Solo;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Outcome;
import tandem.emulator.machine.Machine;

@Command(
        name = "run",
        description = "Run a guest on the emulator alone. Without --cmd it is interactive: Ctrl-A x quits.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    GuestOptions guestOptions;

    @Option(names = "--cmd", paramLabel = "LINE", description = "Type this at the next prompt. May be repeated.")
    List<String> commands = new ArrayList<>();

    @Mixin
    EngineOption engine;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        Script.checked(commands);
        Guest guest = guestOptions.guest();
        Outcome outcome =
                common.json ? common.supervised(supervisor -> run(guest, supervisor)) : run(guest, common.quietly());
        if (common.json) {
            common.print(() -> JsonReport.of(outcome), () -> "");
        } else {
            // Standard output is the guest's console.
            common.out().println();
            common.err().print(TextReport.of(outcome));
        }
        return Exit.ofRun(outcome).code();
    }

    private Outcome run(Guest guest, Supervisor limits) {
        Supervisor supervisor = engine.applyTo(limits);
        Machine machine = guest.load(BoardProbe.fit(guest, guestOptions.board(), supervisor));
        Monitor monitor = new Monitor(machine, guest.kernel().symbols());
        boolean interactive = commands.isEmpty() && !common.json;
        if (interactive && ProgressLine.isTerminal("stdin")) {
            try (Keyboard keyboard = new Keyboard(machine)) {
                return Solo.run(monitor, keyboard, supervisor);
            }
        }
        if (!common.json) {
            machine.uart().onOutput(new ConsoleEcho(common.out()));
        }
        Script script =
                new Script(machine, interactive ? new PipedCommands(System.in, supervisor) : commands.iterator());
        return Solo.run(monitor, script, supervisor);
    }
}
