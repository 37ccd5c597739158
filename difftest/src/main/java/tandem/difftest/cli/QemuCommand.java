package tandem.difftest.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Stack;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import org.jline.utils.Signals;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.tree.QemuArguments;
import tandem.difftest.investigate.gdb.GdbServer;
import tandem.difftest.investigate.gdb.LiveSession;
import tandem.difftest.investigate.live.DiskFile;
import tandem.difftest.investigate.live.Incident;
import tandem.difftest.investigate.live.LiveRun;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;

@Command(
        name = "qemu",
        description = {
            "Take QEMU's place in a Makefile, as in: make QEMU='tandem qemu --sanitize' qemu",
            "It takes QEMU's options, which 'tandem qemu -help' lists, and these of its own."
        },
        preprocessor = QemuCommand.Sorter.class)
final class QemuCommand implements Callable<Integer> {
    /** Makefiles read the number, which is that of the QEMU whose machine the emulator is. */
    private static final String VERSION = "QEMU emulator version 10.0.0 (not QEMU itself, but Tandem%s in its place)";

    /** How long a run may take to notice a signal, which it cannot while it waits for a full pipe. */
    private static final long PATIENCE_NANOS = 3_000_000_000L;

    /**
     * The guest sees 125 million instructions a second. The labs' tests were written for QEMU, and some expect it to
     * get about that much done between two ticks.
     */
    private static final int CLOCK_SHIFT = 3;

    @Spec
    CommandSpec spec;

    @Mixin
    SanitizeOption sanitize;

    @Mixin
    ProgramOption program;

    @Mixin
    EngineOption engine;

    @Option(names = "--verbose", description = "Show a stack trace with an error.")
    boolean verbose;

    private final List<String> words = new ArrayList<>();

    /** Sets QEMU's words aside, which follow other rules than Tandem's flags do. */
    static final class Sorter implements IParameterPreprocessor {
        @Override
        @SuppressWarnings("JdkObsolete") // The stack is picocli's.
        public boolean preprocess(Stack<String> arguments, CommandSpec spec, ArgSpec unused, Map<String, Object> info) {
            Deque<String> own = new ArrayDeque<>();
            while (!arguments.isEmpty()) {
                String word = arguments.pop();
                OptionSpec flag = spec.optionsMap().get(word.replaceFirst("=.*", ""));
                if (flag == null || flag.versionHelp() || !word.startsWith("--")) {
                    ((QemuCommand) spec.userObject()).words.add(word);
                    continue;
                }
                own.push(word);
                if (flag.arity().min() > 0 && !word.contains("=") && !arguments.isEmpty()) {
                    own.push(arguments.pop());
                }
            }
            own.forEach(arguments::push);
            return false;
        }
    }

    @Override
    public Integer call() {
        PrintWriter out = spec.commandLine().getOut();
        if (words.contains("--version") || words.contains("-version")) {
            String release = Main.class.getPackage().getImplementationVersion();
            out.println(VERSION.formatted(release == null ? "" : " " + release));
            return ExitCode.PASS.code();
        } else if (words.contains("-help") || words.contains("-h")) {
            out.print("These are the options of QEMU that Tandem takes. 'tandem qemu --help' lists its own.\n\n"
                    + QemuArguments.HELP);
            return ExitCode.PASS.code();
        }
        QemuArguments arguments = new QemuArguments(words);
        program.check(arguments.gdbPort().isPresent(), "-gdb, as 'make qemu-gdb' gives it");
        // A grading script tries the port for only two seconds, so that is opened first.
        try (GdbServer server = arguments.gdbPort().map(GdbServer::new).orElse(null);
                DiskFile disk = arguments
                        .disk()
                        .map(path -> new DiskFile(path, arguments.writesDisk()))
                        .orElse(null)) {
            Outcome outcome = run(arguments, server, disk);
            return ExitCode.ofRun(outcome).code();
        }
    }

    private Outcome run(QemuArguments arguments, @Nullable GdbServer server, @Nullable DiskFile disk) {
        RunControl control = engine.applyTo(RunControl.none());
        Guest diskless = guest(arguments);
        Guest guest = disk == null ? diskless : diskless.withDisk(disk.contents());
        GuestMonitor monitor = new GuestMonitor(guest.load(arguments.board(diskless, control, this::notice)), guest);
        monitor.machine().clock().setShift(CLOCK_SHIFT);
        sanitize.attacher().accept(monitor);
        Optional<LiveSession.Debugging> debugging =
                Optional.ofNullable(server).map(open -> program.debugging(open, arguments.waitsForGdb(), monitor));
        try (Console console = new Console(monitor, true)) {
            quitOnSignals(console);
            LiveRun run = new LiveRun(monitor, console, control, incident -> report(incident, console));
            if (disk != null && arguments.writesDisk()) {
                run.writeDiskTo(disk);
            }
            if (server != null) {
                // A script that came too early tries the port again after each line.
                notice((arguments.waitsForGdb() ? "waiting" : "listening") + " for GDB on " + server.address());
            }
            LiveSession session = new LiveSession(run, ending -> ending instanceof Ending.Sanitized);
            Outcome outcome = debugging.map(session::runWith).orElseGet(session::runAlone);
            if (console.hasQuit()) {
                spec.commandLine().getErr().println("\ntandem: the emulator was told to stop");
            }
            return outcome;
        }
    }

    private static Guest guest(QemuArguments arguments) {
        BootOptions boot = new BootOptions();
        boot.initrd = arguments.last("initrd").map(Path::of).orElse(null);
        boot.append = arguments.last("append").orElse(null);
        // With no more than "-bios none", a kernel starts as xv6 does.
        boot.bios = arguments
                .last("bios")
                .filter(bios -> boot.isUsed() || !bios.equals("none"))
                .orElse(null);
        if (arguments.last("kernel").isEmpty() && boot.bios == null) {
            throw new BadInputException(
                    "there is nothing to run without -kernel. In an xv6 tree, use: make QEMU='tandem qemu' qemu");
        }
        return boot.guest(arguments.last("kernel").map(Path::of));
    }

    private static void quitOnSignals(Console console) {
        for (String signal : List.of("TERM", "INT", "HUP")) {
            Signals.register(signal, () -> {
                console.quit();
                LockSupport.parkNanos(PATIENCE_NANOS);
                System.exit(ExitCode.UNDECIDED.code());
            });
        }
    }

    private void report(Incident incident, Console console) {
        console.flush();
        if (!(incident.ending() instanceof Ending.Finished)) {
            spec.commandLine()
                    .getErr()
                    .println("\n" + TextReport.of(incident.outcome()).stripTrailing());
        }
    }

    private void notice(String sentence) {
        spec.commandLine().getErr().println("tandem: " + sentence);
    }
}
