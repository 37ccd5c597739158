package tandem.difftest.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.PseudoTerminal;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;

/** One of Tandem's own commands, run in a JVM of its own so that start-up and memory are part of the measurement. */
public record TandemProcess(JsonNode json, double seconds, List<Long> peakKibibytes) {
    private static final Duration SAMPLE_PERIOD = Duration.ofMillis(50);
    private static final Pattern PEAK = Pattern.compile("VmHWM:\\s*(\\d+) kB");

    /** Runs a command on this guest and, if it takes one, this QEMU. */
    public static TandemProcess run(String command, Diff setting, List<String> flags, RunControl control) {
        return run(thisBuild(), command, setting, flags, control);
    }

    static TandemProcess run(
            List<String> launcher, String command, Diff setting, List<String> flags, RunControl control) {
        try (ScratchFolder files = ScratchFolder.create()) {
            return run(
                    launcher,
                    Stream.concat(arguments(command, setting, files).stream(), flags.stream())
                            .toList(),
                    control);
        }
    }

    /** The words that start this build of Tandem. */
    static List<String> thisBuild() {
        return commandLine(List.of(), List.of());
    }

    /** The command with the flags that name the setting. The guest's files are written into the folder. */
    static List<String> arguments(String command, Diff setting, ScratchFolder files) {
        List<String> line = new ArrayList<>(List.of(command));
        line.add("--kernel=" + files.write("kernel", setting.guest().kernel().bytes()));
        if (setting.guest().hasDisk()) {
            line.add("--disk=" + files.write("disk", setting.guest().disk()));
        }
        setting.guest().boot().ifPresent(boot -> {
            line.add("--bios=" + (boot.firmware().isEmpty() ? "none" : files.write("firmware", boot.firmwareBytes())));
            if (boot.initrd().length > 0) {
                line.add("--initrd=" + files.write("initrd", boot.initrd()));
            }
            if (!boot.commandLine().isEmpty()) {
                line.add("--append=" + boot.commandLine());
            }
        });
        setting.guest().prompts().forEach(prompt -> line.add("--prompt=" + prompt));
        line.add("--harts=" + setting.board().harts());
        line.add("--memory=" + setting.board().ramBytes() / Board.MIB + "M");
        if (!command.equals("run")) {
            line.add("--qemu=" + setting.qemu().program());
        }
        return line;
    }

    /** Starts Tandem on a terminal of its own. The launcher would say that it has one, as this does. */
    public static PseudoTerminal atTerminal(List<String> arguments) throws IOException {
        return new PseudoTerminal(commandLine(List.of("-Dtandem.terminal.stdin=true"), arguments));
    }

    /** What starts Tandem with these arguments, in a JVM like this one, from any folder. */
    public static List<String> commandLine(List<String> javaOptions, List<String> arguments) {
        List<String> line = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        line.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        line.addAll(javaOptions);
        String classes = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry).toAbsolutePath().toString())
                .collect(Collectors.joining(File.pathSeparator));
        line.addAll(List.of("-cp", classes, "tandem.difftest.cli.Main"));
        line.addAll(arguments);
        return line;
    }

    /** The peaks are samples, evenly spaced, of the most memory used so far. */
    static TandemProcess run(List<String> launcher, List<String> arguments, RunControl control) {
        List<String> line = Stream.of(launcher, arguments, List.of("--json"))
                .flatMap(List::stream)
                .toList();
        TailBuffer output = new TailBuffer(1 << 24);
        List<Long> peaks = new ArrayList<>();
        long start = System.nanoTime();
        try (ChildProcess child = new ChildProcess(line, output)) {
            while (!child.awaitExit(SAMPLE_PERIOD)) {
                control.checkTime();
                peakOf(child.pid()).ifPresent(peaks::add);
            }
            double seconds = (System.nanoTime() - start) / 1e9;
            return new TandemProcess(new ObjectMapper().readTree(output.toString()), seconds, peaks);
        } catch (IOException e) {
            throw new UndecidedException("cannot run 'tandem " + arguments.get(0) + "': " + e.getMessage(), e);
        }
    }

    TandemProcess requirePass() {
        String verdict = json.path("verdict").asText();
        if (!verdict.equals(Verdict.PASS.toString())) {
            throw new UndecidedException(("there is nothing to time, since the verdict is '" + verdict + "'. "
                            + json.path("reason").asText())
                    .strip());
        }
        return this;
    }

    private static Optional<Long> peakOf(long pid) {
        try {
            Matcher peak = PEAK.matcher(Files.readString(Path.of("/proc", Long.toString(pid), "status")));
            return peak.find() ? Optional.of(Long.parseLong(peak.group(1))) : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
