package tandem.difftest.bench;

import java.util.List;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.live.Diff;

/** One thing that {@code tandem bench} measures. */
public interface Benchmark {
    /** All of them, in the order in which they run. */
    static List<Benchmark> all() {
        return List.of(new LockstepBenchmark(), new FuzzBenchmark(), new MutantBenchmark());
    }

    /** The name by which {@code --only} picks it. */
    String name();

    List<Row> measure(Diff setting, List<String> commands, Supervisor supervisor);

    /** A figure, and the one that it is set beside. */
    record Row(String what, double value, String beside, double besideValue, String unit) {
        public double ratio() {
            return value / besideValue;
        }
    }
}
