package tandem.difftest.mutation;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.pitest.mutationtest.engine.MutationDetails;
import tandem.difftest.cli.Main;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;

/**
 * What {@code ci/mutate} runs: a sample of mutants, each against {@code tandem check} and nothing else. Each gets a JVM
 * of its own, since one swapped into a running JVM would find the instruction tables built and the code decoded.
 */
public final class MutationRun {
    /** A mutant that makes the gate take this many times as long is taken to hang it. */
    private static final int PATIENCE = 4;

    private final Mutants mutants = new Mutants();
    private final List<Path> traces;
    private Duration limit = Duration.ofMinutes(10);

    /** What became of a mutant. All but the first fail the gate. */
    enum Fate {
        SURVIVED,
        DIVERGED,
        CRASHED,
        HUNG
    }

    MutationRun(List<Path> traces) {
        this.traces = traces;
    }

    /** Takes the seed, the size of the sample, the emulator's classes, and the traces, quickest first. */
    public static void main(String[] arguments) throws IOException {
        MutationRun run =
                new MutationRun(Arrays.stream(arguments).skip(3).map(Path::of).toList());
        List<MutationDetails> all = run.mutants.in(Path.of(arguments[2]));
        Collections.shuffle(all, new Random(Long.parseLong(arguments[0])));
        List<MutationDetails> sample = all.subList(0, Math.min(all.size(), Integer.parseInt(arguments[1])));
        System.out.printf("%d of %d mutants, with seed %s%n", sample.size(), all.size(), arguments[0]);
        run.calibrate();

        ExecutorService jobs = Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
        Map<MutationDetails, CompletableFuture<Fate>> fates = new LinkedHashMap<>();
        sample.forEach(mutant -> fates.put(mutant, CompletableFuture.supplyAsync(() -> run.fateOf(mutant), jobs)));
        jobs.shutdown();
        fates.forEach((mutant, fate) -> System.out.printf("%-8s %s%n", fate.join(), Mutants.describe(mutant)));
        for (String name : Mutants.PACKAGES) {
            summarise(
                    name,
                    sample.stream()
                            .filter(mutant -> Mutants.packageOf(mutant).equals(name))
                            .map(fates::get));
        }
        summarise("all", fates.values().stream());
    }

    private static void summarise(String name, Stream<CompletableFuture<Fate>> fates) {
        List<Fate> all = fates.map(CompletableFuture::join).toList();
        int killed = all.size() - Collections.frequency(all, Fate.SURVIVED);
        System.out.printf(
                "%-10s killed %3d of %3d, %5.1f%%: %d diverged, %d crashed, %d hung%n",
                name,
                killed,
                all.size(),
                100.0 * killed / Math.max(1, all.size()),
                Collections.frequency(all, Fate.DIVERGED),
                Collections.frequency(all, Fate.CRASHED),
                Collections.frequency(all, Fate.HUNG));
    }

    /** A gate that fails by itself would kill every mutant. */
    void calibrate() {
        long start = System.nanoTime();
        try (ScratchFolder nothing = ScratchFolder.create()) {
            if (check(nothing.resolve("classes"), "") != Fate.SURVIVED) {
                throw new IllegalStateException("the gate fails with no mutant");
            }
        }
        limit = Duration.ofNanos(System.nanoTime() - start).multipliedBy(PATIENCE);
    }

    Fate fateOf(MutationDetails mutant) {
        try (ScratchFolder scratch = ScratchFolder.create()) {
            mutants.plant(mutant, scratch.resolve("classes"));
            return check(scratch.resolve("classes"), Mutants.packageOf(mutant));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Traces that are named after the mutant's package go first. */
    private Fate check(Path first, String subject) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:-UsePerfData",
                "-XX:TieredStopAtLevel=1",
                "-Xmx2g",
                "-cp",
                first + File.pathSeparator + System.getProperty("java.class.path"),
                Main.class.getName(),
                "check",
                "--fail-fast"));
        traces.stream()
                .map(Path::toString)
                .sorted(Comparator.comparing(trace -> !trace.contains(subject)))
                .forEach(command::add);
        try (ChildProcess gate = new ChildProcess(command, OutputStream.nullOutputStream())) {
            if (!gate.awaitExit(limit)) {
                return Fate.HUNG;
            }
            return gate.exitCode() == 0
                    ? Fate.SURVIVED
                    : gate.exitCode() == 1 && gate.errorText().isBlank() ? Fate.DIVERGED : Fate.CRASHED;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
