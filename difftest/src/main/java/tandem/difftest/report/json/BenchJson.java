package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import tandem.difftest.bench.Benchmark;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.Verdict;

/** The rows of benchmarks. */
public final class BenchJson {
    private BenchJson() {}

    public static ObjectNode of(Diff setting, List<Benchmark.Row> rows) {
        ObjectNode json =
                JsonReport.begin(Verdict.PASS).put("reference", setting.qemu().toString());
        ArrayNode list = json.putArray("rows");
        rows.forEach(row -> list.addObject()
                .put("what", row.what())
                .put("value", row.value())
                .put("beside", row.beside())
                .put("beside_value", row.besideValue())
                .put("unit", row.unit())
                .put("ratio", row.ratio()));
        return json;
    }
}
