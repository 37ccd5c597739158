package tandem.difftest.cli;

import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import tandem.difftest.gate.Doctor;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.CheckResult;

@Command(name = "doctor", description = "Check that Java, QEMU and the plugin work together on this host.")
final class DoctorCommand implements Callable<Integer> {
    @Mixin
    QemuOption qemu;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        List<CheckResult> checks = common.withProgress(control -> Doctor.examine(qemu::find, control));
        common.print(() -> JsonReport.of(checks), () -> CheckText.of(checks));
        return ExitCode.of(CheckResult.verdictOf(checks)).code();
    }
}
