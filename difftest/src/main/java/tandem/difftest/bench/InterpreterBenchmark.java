package tandem.difftest.bench;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.RunControl;

/** The time of {@code run} without the translator, beside that of plain QEMU and that of another build of Tandem. */
final class InterpreterBenchmark implements Benchmark {
    private static final List<String> FLAGS = List.of("--engine=interpreter");

    @Override
    public String name() {
        return "interpreter";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        return request.medians(() -> request.chosenOrUsual().stream()
                .flatMap(workload -> measure(workload, request.otherBuild(), control).stream())
                .toList());
    }

    private static List<Row> measure(Workload workload, Optional<Path> otherBuild, RunControl control) {
        String what = "interpreter on " + workload.name();
        double ours = workload.time("run", FLAGS, control).seconds();
        List<Row> rows =
                new ArrayList<>(List.of(new Row(what, ours, "plain QEMU", workload.timeOnPlainQemu(control), "s")));
        otherBuild.ifPresent(launcher -> {
            double theirs = workload.time(List.of(launcher.toString()), "run", FLAGS, control)
                    .seconds();
            rows.add(new Row(what, ours, "that of " + launcher, theirs, "s"));
        });
        return rows;
    }
}
