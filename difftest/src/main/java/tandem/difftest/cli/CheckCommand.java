package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.GateReport;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Board;

@Command(name = "check", description = "Replay recordings or QEMU's text logs on the emulator. It needs no QEMU.")
final class CheckCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE|DIR", arity = "1..*", description = "The traces, or - for a log on standard input.")
    List<Path> paths;

    @Mixin
    GuestOptions guestOptions;

    @Mixin
    InjectOption inject;

    @Mixin
    JunitOption junit;

    @Mixin
    HtmlOption html;

    @Mixin
    EngineOption engine;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        List<Path> traces = Gate.find(paths);
        List<Path> inputs = new ArrayList<>(traces);
        inputs.addAll(guestOptions.files());
        junit.check(inputs);
        html.check(inputs, junit.file);
        Optional<Guest> guest = guestOptions.named();
        Board board = guestOptions.board();
        GateReport report = new GateReport(common.supervised(supervisor -> traces.stream()
                .map(trace -> Gate.check(
                        trace,
                        guest,
                        board,
                        inject.injection(),
                        html.watch(trace.toString(), engine.applyTo(supervisor))))
                .toList()));
        common.print(report::json, report.checks()::text);
        for (TraceResult result : report.results()) {
            if (result instanceof TraceResult.Unusable unusable) {
                common.err().println("tandem: " + Text.printable(unusable.reason()));
            }
        }
        junit.write("tandem.check", report.checks());
        html.write("check", page -> report.results().forEach(page::add));
        return (report.isBadInput() ? Exit.BAD_INPUT : Exit.of(report.verdict())).code();
    }
}
