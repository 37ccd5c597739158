package tandem.difftest.report.text;

import java.util.List;
import tandem.difftest.bench.Benchmark;
import tandem.difftest.io.Text;
import tandem.difftest.reference.Diff;

/** The rows of benchmarks. */
public final class BenchText {
    private BenchText() {}

    public static String of(Diff setting, List<Benchmark.Row> rows) {
        Table table = new Table().row("what", "", "beside", "", "unit", "ratio");
        rows.forEach(row -> table.row(
                row.what(),
                figure(row.value()),
                row.beside(),
                figure(row.besideValue()),
                row.unit(),
                figure(row.ratio())));
        return Text.printable(setting.guest().kernel().name()) + ", with " + setting.qemu() + "\n" + table;
    }

    private static String figure(double value) {
        return Text.decimal(value, value < 100 ? 2 : 0);
    }
}
