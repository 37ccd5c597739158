package tandem.difftest.cli;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.SeededSchedule;
import tandem.difftest.guest.UserCommands;
import tandem.difftest.investigate.gdb.GdbServer;
import tandem.difftest.investigate.gdb.LiveSession;
import tandem.difftest.investigate.live.LiveRun;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;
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

    @Option(
            names = "--gdb",
            paramLabel = "PORT",
            description = "Wait for GDB on this port of 127.0.0.1; 0 takes a free one.")
    @Nullable
    Integer gdbPort;

    @Mixin
    ProgramOption program;

    @Option(
            names = "--save-disk",
            paramLabel = "FILE",
            description = "Write the disk, as the run leaves it, to this file.")
    @Nullable
    Path savedDisk;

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
        check(guest);
        if (isInteractive() && (isAtTerminal() || gdbPort != null)) {
            return runInteractively(guest).code();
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

    private void check(Guest guest) {
        program.check(gdbPort != null, "--gdb PORT");
        if (gdbPort != null && (schedule != null || status.isOn)) {
            throw new BadInputException(
                    "--gdb cannot go with --schedule or --check-status, which cannot follow a run back in time");
        } else if (savedDisk != null && !guest.hasDisk()) {
            throw new BadInputException("--save-disk has nothing to save, since this guest has no disk");
        } else if (savedDisk != null) {
            AtomicFile.checkWritable(savedDisk, guestOptions.files());
        }
    }

    private ExitCode runInteractively(Guest guest) {
        RunControl control = engine.applyTo(common.quietly());
        GuestMonitor monitor = start(guest, control);
        Outcome outcome;
        boolean hasQuit;
        try (Console console = new Console(monitor, false)) {
            outcome = run(monitor, console, control);
            hasQuit = outcome.ending() instanceof Ending.Finished && (console.hasQuit() || gdbPort != null);
        }
        report(hasQuit ? TextReport.ofQuitting(outcome) : TextReport.of(outcome));
        return ExitCode.ofRun(outcome);
    }

    private Outcome run(Guest guest, RunControl limits) {
        RunControl control = engine.applyTo(limits);
        GuestMonitor monitor = start(guest, control);
        try (ConsoleEcho echo = new ConsoleEcho(common.out())) {
            monitor.machine().uart().onOutput(value -> {
                if (!common.json && !monitor.isReplaying()) {
                    echo.accept(value);
                }
            });
            if (gdbPort != null) {
                return run(monitor, UserCommands.withoutStatuses(monitor, commands), control);
            }
            UserCommands input = isInteractive()
                    ? UserCommands.arriving(monitor, new PipedCommands(System.in, guest, control))
                    : new UserCommands(monitor, commands);
            return status.applyTo(input.addStatusesTo(run(monitor, input, control)));
        }
    }

    private Outcome run(GuestMonitor monitor, ConsoleInput input, RunControl control) {
        Outcome outcome =
                gdbPort == null ? EmulatorRun.run(monitor, input, control) : debug(gdbPort, monitor, input, control);
        if (savedDisk != null) {
            ByteBuffer disk = monitor.machine().disk().image();
            byte[] image = new byte[disk.capacity()];
            disk.get(0, image);
            AtomicFile.write(savedDisk, image);
        }
        return outcome;
    }

    private Outcome debug(int port, GuestMonitor monitor, ConsoleInput input, RunControl control) {
        try (GdbServer server = new GdbServer(port)) {
            LiveSession.Debugging debugging = program.debugging(server, true, monitor);
            common.err().println("tandem: waiting for GDB. Connect with");
            common.err().println("  gdb-multiarch -ex 'target remote " + server.address() + "'");
            common.err().flush();
            return new LiveSession(new LiveRun(monitor, input, control, incident -> {}), ending -> true)
                    .runWith(debugging);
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
