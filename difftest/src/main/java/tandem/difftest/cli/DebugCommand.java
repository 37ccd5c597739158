package tandem.difftest.cli;

import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import tandem.difftest.gdb.Server;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.inspect.Cursor;
import tandem.difftest.io.Text;
import tandem.difftest.recording.Recording;

@Command(name = "debug", description = "Serve a recording to GDB on loopback, with reverse execution.")
final class DebugCommand implements Callable<Integer> {
    @Mixin
    PositionOptions position;

    @Option(names = "--port", paramLabel = "N", description = "Where to listen; 0 takes a free port. Default: 1234.")
    int port = 1234;

    @Mixin
    InjectOption inject;

    @Mixin
    Common common;

    @Override
    public Integer call() {
        try (Recording recording = new Recording(position.file);
                Server server = new Server(port)) {
            Supervisor supervisor = common.quietly();
            Cursor cursor = new Cursor(recording, inject.injection(), supervisor);
            cursor.seek(position.index(cursor, 0));
            PrintWriter notices = common.json ? common.err() : common.out();
            notices.println("Listening on %s, at instruction %s of %s. Connect with"
                    .formatted(server.address(), Text.count(cursor.position()), Text.count(cursor.length())));
            notices.println("  gdb-multiarch -ex 'target remote " + server.address() + "'");
            notices.flush();
            server.serve(cursor, recording.guest().kernel(), supervisor);
            return PositionOptions.conclude(cursor, common, json -> json.put("index", cursor.position()), () -> "")
                    .code();
        }
    }
}
