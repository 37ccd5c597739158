package tandem.difftest.cli;

import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.gdb.ChosenProgram;
import tandem.difftest.investigate.gdb.GdbServer;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.io.Text;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.report.json.InspectJson;

@Command(name = "debug", description = "Serve a recording to GDB on loopback, with reverse execution.")
final class DebugCommand implements Callable<Integer> {
    @Mixin
    PositionOptions position;

    @Option(names = "--port", paramLabel = "N", description = "Where to listen; 0 takes a free port. Default: 1234.")
    int port = 1234;

    @Mixin
    ProgramOption program;

    @Mixin
    InjectOption inject;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        try (Recording recording = new Recording(position.file);
                GdbServer server = new GdbServer(port)) {
            RunControl control = common.quietly();
            ReplayCursor cursor = new ReplayCursor(recording, inject.injection(), control);
            cursor.seek(position.index(cursor, Math.min(recording.header().mark(), cursor.length())));
            ChosenProgram chosen = program.choose(recording.guest(), cursor.locator());
            PrintWriter notices = common.json ? common.err() : common.out();
            notices.println("Listening on %s, at instruction %s of %s. Connect with"
                    .formatted(server.address(), Text.count(cursor.position()), Text.count(cursor.length())));
            notices.println("  gdb-multiarch -ex 'target remote " + server.address() + "'");
            notices.flush();
            server.serve(cursor, chosen, ProgramOption::walkText, control);
            common.print(() -> InspectJson.of(cursor), () -> "");
            return PositionOptions.conclude(cursor, common).code();
        }
    }
}
