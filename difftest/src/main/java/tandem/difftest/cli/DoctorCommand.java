package tandem.difftest.cli;

import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import tandem.difftest.live.Doctor;
import tandem.difftest.report.CheckList;

@Command(name = "doctor", description = "Check that Java, QEMU and the plugin work together on this host.")
final class DoctorCommand implements Callable<Integer> {
    @Mixin
    QemuOption qemu;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        CheckList checks = new CheckList(common.supervised(supervisor -> Doctor.examine(qemu::find, supervisor)));
        common.print(checks::json, checks::text);
        return Exit.of(checks.verdict()).code();
    }
}
