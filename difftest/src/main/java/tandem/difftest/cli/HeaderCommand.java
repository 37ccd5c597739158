package tandem.difftest.cli;

import java.nio.charset.StandardCharsets;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;
import tandem.difftest.io.Resources;

@Command(
        name = "header",
        description = "Print tandem.h, through which an emulator in C, C++ or SystemVerilog reports to Tandem.")
final class HeaderCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Override
    public Integer call() {
        spec.commandLine().getOut().print(new String(Resources.get("include/tandem.h"), StandardCharsets.UTF_8));
        return ExitCode.PASS.code();
    }
}
