package tandem.difftest.bench;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;

/** One thing that {@code tandem bench} measures. */
public interface Benchmark {
    /** All of them, in the order in which they run. */
    static List<Benchmark> all() {
        return List.of(
                new RunBenchmark(),
                new InterpreterBenchmark(),
                new TerminalBenchmark(),
                new LockstepBenchmark(),
                new FuzzBenchmark(),
                new FailFastBenchmark(),
                new MutantBenchmark(),
                new RaceBenchmark());
    }

    /** The name by which {@code --only} picks it. */
    String name();

    List<Row> measure(Request request, RunControl control);

    /**
     * What to measure on.
     *
     * @param workloads those that the user chose, if any
     * @param usual the one to take if there are none, and time for only one
     * @param otherBuild the launcher of another build of Tandem, to compare with
     */
    record Request(Diff setting, List<Workload> workloads, Workload usual, int repeats, Optional<Path> otherBuild) {
        List<Workload> chosenOrUsual() {
            return workloads.isEmpty() ? List.of(usual) : workloads;
        }

        /** Takes all the rows again and again, so that both sides see the same weather, and gives the medians. */
        List<Row> medians(Supplier<List<Row>> measurement) {
            List<List<Row>> rounds = Stream.generate(measurement).limit(repeats).toList();
            return IntStream.range(0, rounds.get(0).size())
                    .mapToObj(index -> Row.median(
                            rounds.stream().map(round -> round.get(index)).toList()))
                    .toList();
        }
    }

    /** A figure, and the one that it is set beside. */
    record Row(String what, double value, String beside, double besideValue, String unit) {
        public double ratio() {
            return value / besideValue;
        }

        static Row median(List<Row> samples) {
            Row first = samples.get(0);
            return new Row(
                    first.what,
                    median(samples, Row::value),
                    first.beside,
                    median(samples, Row::besideValue),
                    first.unit);
        }

        private static double median(List<Row> samples, ToDoubleFunction<Row> side) {
            double[] sorted = samples.stream().mapToDouble(side).sorted().toArray();
            return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
        }
    }
}
