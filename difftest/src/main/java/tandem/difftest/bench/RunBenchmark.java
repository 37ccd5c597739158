package tandem.difftest.bench;

import java.util.List;
import tandem.difftest.guest.RunControl;

/** The time of {@code run} beside that of plain QEMU. */
final class RunBenchmark implements Benchmark {
    @Override
    public String name() {
        return "run";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        List<Workload> workloads = request.workloads().isEmpty()
                        && request.setting().guest().boot().isEmpty()
                ? Workload.NAMES.stream()
                        .map(name -> Workload.named(name, request.setting()))
                        .toList()
                : request.chosenOrUsual();
        return request.medians(
                () -> workloads.stream().map(each -> measure(each, control)).toList());
    }

    private static Row measure(Workload workload, RunControl control) {
        double ours = workload.time("run", List.of(), control).seconds();
        return new Row("run of " + workload.name(), ours, "plain QEMU", workload.timeOnPlainQemu(control), "s");
    }
}
