package tandem.difftest.bench;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.Verdict;

/** The time of {@code fuzz --fail-fast} on a kernel with a bug, beside that of {@code run} of its boot. */
final class FailFastBenchmark implements Benchmark {
    @Override
    public String name() {
        return "fail-fast";
    }

    /** There is no row for a kernel in which the fuzzer finds nothing. */
    @Override
    public List<Row> measure(Request request, RunControl control) {
        Optional<Row> first = measureOnce(request.setting(), control);
        if (first.isEmpty()) {
            return List.of();
        }
        Stream<Row> later = Stream.generate(() -> measureOnce(request.setting(), control))
                .limit(request.repeats() - 1)
                .flatMap(Optional::stream);
        return List.of(Row.median(Stream.concat(first.stream(), later).toList()));
    }

    private static Optional<Row> measureOnce(Diff setting, RunControl control) {
        try (ScratchFolder files = ScratchFolder.create()) {
            TandemProcess fuzz = TandemProcess.run(
                    "fuzz", setting, List.of("--fail-fast", "--out=" + files.resolve("out")), control);
            if (!fuzz.json().path("verdict").asText().equals(Verdict.FAIL.toString())) {
                return Optional.empty();
            }
            double boot = Workload.of(List.of(), setting)
                    .time("run", List.of(), control)
                    .seconds();
            return Optional.of(new Row("fuzz --fail-fast", fuzz.seconds(), "run of the boot", boot, "s"));
        }
    }
}
