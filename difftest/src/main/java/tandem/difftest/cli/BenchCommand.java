package tandem.difftest.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.bench.Benchmark;
import tandem.difftest.bench.Workload;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.report.json.BenchJson;
import tandem.difftest.report.text.BenchText;
import tandem.emulator.BadInputException;

@Command(name = "bench", description = "Measure Tandem beside QEMU, in one run, and print the ratios.")
final class BenchCommand implements Callable<Integer> {
    /** The bundled kernel boots in less time than a JVM starts, so a boot alone would measure nothing. */
    private static final List<String> BUNDLED_WORKLOAD = List.of("usertests");

    @Mixin
    GuestOptions guestOptions;

    @Option(
            names = "--workload",
            paramLabel = "NAME",
            description = "boot, faults, forks, calls or compute. May be repeated.")
    List<String> workloads = new ArrayList<>();

    @Option(names = "--cmd", paramLabel = "LINE", description = "Make a workload of a boot and these commands.")
    List<String> commands = new ArrayList<>();

    @Option(names = "--repeat", paramLabel = "N", description = "Take the median of this many runs. Default: 3.")
    int repeats = 3;

    @Option(
            names = "--only",
            paramLabel = "NAME",
            description = "run, interpreter, terminal, lockstep, fuzz, fail-fast, mutants or races. May be repeated.")
    List<String> only = new ArrayList<>();

    @Option(
            names = "--beside",
            paramLabel = "LAUNCHER",
            description = "Also set the interpreter beside that of another build of Tandem.")
    @Nullable
    Path otherBuild;

    @Mixin
    BootOptions boot;

    @Mixin
    QemuOption qemu;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        List<String> names = Benchmark.all().stream().map(Benchmark::name).toList();
        if (!names.containsAll(only)) {
            throw new BadInputException("--only takes one of: " + String.join(", ", names));
        }
        if (repeats < 1) {
            throw new BadInputException("--repeat must be 1 or more");
        }
        if (otherBuild != null && !Files.isExecutable(otherBuild)) {
            throw new BadInputException(otherBuild + ": --beside takes the 'tandem' script of another build");
        }
        CommandScript.checked(commands);
        RunControl control = common.quietly();
        Diff setting = Diff.prepare(qemu::find, guestOptions.with(boot).guest(common), guestOptions.board(), control);
        Benchmark.Request request = request(setting);
        List<Benchmark.Row> rows = new ArrayList<>();
        for (Benchmark benchmark : Benchmark.all()) {
            if (only.isEmpty() || only.contains(benchmark.name())) {
                common.err().println("measuring " + benchmark.name() + "...");
                rows.addAll(benchmark.measure(request, control));
            }
        }
        common.print(() -> BenchJson.of(setting, rows), () -> BenchText.of(setting, rows));
        return ExitCode.PASS.code();
    }

    private Benchmark.Request request(Diff setting) {
        List<Workload> chosen = new ArrayList<>();
        workloads.forEach(name -> chosen.add(Workload.named(name, setting)));
        if (!commands.isEmpty()) {
            chosen.add(Workload.of(commands, setting));
        }
        Workload usual = Workload.of(guestOptions.files().isEmpty() ? BUNDLED_WORKLOAD : List.of(), setting);
        return new Benchmark.Request(
                setting, chosen, usual, repeats, Optional.ofNullable(otherBuild).map(Path::toAbsolutePath));
    }
}
