package tandem.difftest.bench;

import java.util.List;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.PlainQemu;

/** The time of {@code run} beside that of QEMU as users run it, with no plugin and no instruction counting. */
final class RunBenchmark implements Benchmark {
    @Override
    public String name() {
        return "run";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        List<Workload> workloads = request.workloads().isEmpty()
                ? Workload.NAMES.stream()
                        .map(name -> Workload.named(name, request.setting()))
                        .toList()
                : request.workloads();
        return request.medians(
                () -> workloads.stream().map(each -> measure(each, control)).toList());
    }

    private static Row measure(Workload workload, RunControl control) {
        Diff setting = workload.setting();
        double ours = workload.time("run", List.of(), control).seconds();
        double theirs = workload.time(
                () -> new PlainQemu(setting.qemu(), setting.guest(), setting.board()), workload.prompt(), control);
        return new Row("run of " + workload.name(), ours, "plain QEMU", theirs, "s");
    }
}
