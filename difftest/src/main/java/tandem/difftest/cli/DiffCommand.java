package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.Text;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.RecordingHeader;
import tandem.difftest.report.json.JsonReport;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;

@Command(name = "diff", description = "Run a guest on QEMU and the emulator in lockstep, comparing every instruction.")
final class DiffCommand implements Callable<Integer> {
    @Mixin
    GuestOptions guestOptions;

    @Mixin
    BootOptions boot;

    @Option(names = "--cmd", paramLabel = "LINE", description = "Type this at the next prompt. May be repeated.")
    List<String> commands = new ArrayList<>();

    @Mixin
    StatusOption status;

    @Mixin
    QemuOption qemu;

    @Option(
            names = "--source",
            paramLabel = "plugin|log",
            description = "How to follow QEMU. Default: the plugin, or its text log where that cannot load.")
    @Nullable
    Source source;

    @Option(names = "--record", paramLabel = "FILE", description = "Write a recording of QEMU's side, for 'check'.")
    @Nullable
    Path recording;

    @Option(
            names = "--detail",
            paramLabel = "all|FROM..TO",
            description = "Record these instructions in full, and not as digests.")
    DetailWindow detail = DetailWindow.NONE;

    @Option(
            names = "--any-timing",
            description = "The guest prints the same however time passes, so 'check' may run it alone too.")
    boolean anyTiming;

    @Mixin
    InjectOption inject;

    @Mixin
    HtmlOption html;

    @Mixin
    SanitizeOption sanitize;

    @Mixin
    EngineOption engine;

    @Mixin
    CommonOptions common;

    enum Source {
        PLUGIN,
        LOG
    }

    @Override
    public Integer call() {
        Guest guest = guestOptions.with(boot).guest(common);
        CommandScript.checked(commands, guest);
        status.check(guest, !commands.isEmpty());
        Board board = guestOptions.board();
        if (recording != null && source == Source.LOG) {
            throw new BadInputException("--record needs the plugin, since a text log lacks what a recording holds");
        } else if (source == Source.LOG && engine.engine == Engine.TRANSLATOR) {
            throw new BadInputException("a text log is followed instruction by instruction, on the interpreter");
        } else if (recording != null) {
            AtomicFile.checkWritable(recording, guestOptions.files());
        } else if (!detail.equals(DetailWindow.NONE)) {
            throw new BadInputException("--detail says what to record, and so needs --record FILE");
        } else if (anyTiming) {
            throw new BadInputException("--any-timing is a mark on a recording, and so needs --record FILE");
        }
        html.check(guestOptions.files(), recording);
        String name = guest.kernel().name();
        Outcome outcome = common.withProgress(limits -> {
            RunControl control = sanitize.applyTo(html.watch(name, engine.applyTo(limits)));
            return status.applyTo(run(Diff.prepare(qemu::find, guest, board, control), control));
        });
        common.print(() -> JsonReport.of(outcome), () -> console(outcome) + TextReport.of(outcome));
        html.write("diff", page -> page.add(name, outcome, List.of()));
        return ExitCode.ofRun(outcome).code();
    }

    private Outcome run(Diff diff, RunControl control) {
        if (recording != null) {
            RecordingHeader header = diff.header(commands, detail);
            return diff.record(anyTiming ? header.withAnyTiming() : header, inject.injection(), recording, control);
        } else if (source == null) {
            return diff.runEitherWay(commands, inject.injection(), this::announce, control);
        }
        return source == Source.LOG
                ? diff.runLogged(commands, inject.injection(), control)
                : diff.run(commands, inject.injection(), control);
    }

    private void announce(String notice) {
        common.err().println("tandem: " + Text.printable(notice));
    }

    /** The report of a divergence has the end of the console in it. */
    private static String console(Outcome outcome) {
        return outcome.divergence().isPresent() || outcome.console().isBlank()
                ? ""
                : Text.fromConsole(outcome.console()).strip() + "\n\n";
    }
}
