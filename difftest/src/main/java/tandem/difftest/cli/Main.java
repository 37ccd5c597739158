package tandem.difftest.cli;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import tandem.difftest.io.Cleanup;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.log.Until;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

/** The entry point. It turns every failure into a message and an exit code. */
@Command(
        name = "tandem",
        description = "Finds bugs in xv6 kernels and in RISC-V emulators.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        usageHelpWidth = 100,
        sortOptions = false,
        exitCodeListHeading = "%nExit codes:%n",
        exitCodeList = {
            "0:pass",
            "1:a divergence, a fuzz finding, a failed grade or a failed test",
            "2:bad usage or input",
            "3:undecided: QEMU missing or dead, time limit, a hang, a trace cut short",
            "4:run or diff: the kernel panicked"
        })
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.class,
            QemuCommand.class,
            DiffCommand.class,
            CheckCommand.class,
            BisectCommand.class,
            ShowCommand.class,
            DebugCommand.class,
            GradeCommand.class,
            BenchCommand.class,
            FuzzCommand.class,
            FsckCommand.class,
            HeaderCommand.class,
            DoctorCommand.class);

    private final List<String> arguments;
    private final PrintWriter out;
    private final PrintWriter err;

    private Main(List<String> arguments, PrintWriter out, PrintWriter err) {
        this.arguments = arguments;
        this.out = out;
        this.err = err;
    }

    public static void main(String[] arguments) {
        PrintWriter out = writer(FileDescriptor.out);
        PrintWriter err = writer(FileDescriptor.err);
        int code = run(List.of(arguments), out, err);
        if (out.checkError() && !isPipe(Path.of("/dev/stdout"))) {
            err.println(
                    "tandem: cannot write to standard output, so the result there is incomplete; is the disk full?");
            code = code == ExitCode.PASS.code() ? ExitCode.UNDECIDED.code() : code;
        }
        System.exit(code);
    }

    /** The reader of a pipe may leave when it has seen enough, as {@code head} does. */
    private static boolean isPipe(Path stream) {
        int typeBits = 0xf000;
        int fifo = 0x1000;
        try {
            return ((int) Files.getAttribute(stream, "unix:mode") & typeBits) == fifo;
        } catch (IOException e) {
            return false;
        }
    }

    /** The commands and their flags, to be read and not run. */
    static CommandLine commands() {
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        return new Main(List.of(), nowhere, nowhere).commandLine();
    }

    /** Reading every command's flags would slow the start, so a command that is named is the only one added. */
    private CommandLine commandLine() {
        List<Class<?>> named = COMMANDS.stream()
                .filter(command ->
                        arguments.indexOf(command.getAnnotation(Command.class).name()) == 0)
                .toList();
        CommandLine line = new CommandLine(this);
        (named.isEmpty() ? COMMANDS : named).forEach(line::addSubcommand);
        if (arguments.isEmpty() || arguments.contains("--help") || arguments.contains("-h")) {
            HelpLayout.applyTo(line);
        }
        return line;
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new OutputStreamWriter(new FileOutputStream(stream), StandardCharsets.UTF_8), true);
    }

    /** Runs one command, and gives its exit code. */
    public static int run(List<String> arguments, PrintWriter out, PrintWriter err) {
        Main main = new Main(arguments, out, err);
        try {
            return main.commandLine()
                    .setOut(out)
                    .setErr(err)
                    .setExpandAtFiles(false)
                    .setCaseInsensitiveEnumValuesAllowed(true)
                    .registerConverter(Duration.class, converter(Units::duration))
                    .registerConverter(DetailWindow.class, converter(DetailWindow::parse))
                    .registerConverter(Until.class, converter(Until::parse))
                    .registerConverter(FaultInjection.class, converter(FaultInjection::parse))
                    .setParameterExceptionHandler((e, ignored) -> main.misuse(e))
                    .setExecutionExceptionHandler((e, command, parsed) -> main.failure(e))
                    .execute(arguments.toArray(String[]::new));
        } catch (OutOfMemoryError | StackOverflowError | InternalError | LinkageError e) {
            return main.failure(e);
        } finally {
            out.flush();
            err.flush();
        }
    }

    private static <T> CommandLine.ITypeConverter<T> converter(CommandLine.ITypeConverter<T> parser) {
        return text -> {
            try {
                return parser.convert(text);
            } catch (BadInputException e) {
                throw new TypeConversionException(e.getMessage());
            }
        };
    }

    private int misuse(ParameterException e) {
        String command = e.getCommandLine().getCommandSpec().qualifiedName();
        return complain(ExitCode.BAD_INPUT, e.getMessage() + "\nSee '" + command + " --help'.");
    }

    private int failure(Throwable e) {
        if (arguments.contains("--verbose")) {
            e.printStackTrace(err);
        }
        if (e instanceof BadInputException) {
            return complain(ExitCode.BAD_INPUT, String.valueOf(e.getMessage()));
        } else if (e instanceof UndecidedException undecided) {
            return complain(ExitCode.UNDECIDED, undecided.reason());
        } else if (e instanceof OutOfMemoryError) {
            return complain(ExitCode.UNDECIDED, "Java ran out of memory; give it more with TANDEM_JAVA_OPTIONS=-Xmx4g");
        } else if (isNativeLibrary(e)) {
            return complain(
                    ExitCode.UNDECIDED,
                    "cannot load a native library: " + e.getMessage()
                            + "\nSet TMPDIR to a folder that has room, and is not mounted noexec.");
        }
        return complain(ExitCode.UNDECIDED, "internal error: " + e + "; --verbose shows where");
    }

    /** Zstandard's is unpacked into the temporary folder, and loaded from there. */
    private static boolean isNativeLibrary(Throwable e) {
        return e instanceof UnsatisfiedLinkError
                || (e instanceof ExceptionInInitializerError
                        && String.valueOf(e.getMessage()).contains("zstd"));
    }

    private int complain(ExitCode exit, String message) {
        if (!Cleanup.isEnding()) {
            err.println("tandem: " + Text.printable(message));
            if (arguments.contains("--json")) {
                out.println(JsonReport.begin(Verdict.UNDECIDED)
                        .put("reason", message)
                        .toPrettyString());
            }
        }
        return exit.code();
    }

    /** Reads the version from the jar. */
    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"tandem " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}
