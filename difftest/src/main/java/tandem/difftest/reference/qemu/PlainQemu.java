package tandem.difftest.reference.qemu;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.TailBuffer;
import tandem.emulator.machine.Board;

/** QEMU as users run it, at full speed and with no plugin, driven through its console. */
public final class PlainQemu implements AutoCloseable {
    static final int KEPT_BYTES = 1 << 20;

    private static final long POLL_NANOS = 500_000;
    private static final Pattern PANIC = Pattern.compile("panic: .*\n");

    private final TailBuffer console;
    private final QemuProcess process;

    /** What the console showed in answer to something, and why that is all. */
    public record Reply(String text, Stop stop) {}

    /** Only the console is there to judge by. */
    public enum Stop {
        PROMPT,
        PANIC,
        TIMEOUT
    }

    public PlainQemu(Qemu qemu, Guest guest, Board board) {
        this.console = new TailBuffer(KEPT_BYTES);
        this.process = QemuProcess.tethered(qemu, guest, board, List.of(), console);
    }

    PlainQemu(QemuProcess process, TailBuffer console) {
        this.console = console;
        this.process = process;
    }

    /** Waits for the first prompt. */
    public Reply boot(Duration patience) {
        Reply reply = await(0, patience);
        process.releaseFiles();
        return reply;
    }

    /** Types a line at the prompt, and waits for the next. */
    public Reply run(String command, Duration patience) {
        long start = console.total();
        process.type((command + "\n").getBytes(StandardCharsets.UTF_8));
        return await(start, patience);
    }

    private Reply await(long start, Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        for (long seen = start; System.nanoTime() < deadline; LockSupport.parkNanos(POLL_NANOS)) {
            process.checkAlive();
            if (console.total() != seen) {
                seen = console.total();
                String text = console.since(start);
                if (text.endsWith("$ ") && text.contains("\n")) {
                    return new Reply(text, Stop.PROMPT);
                } else if (PANIC.matcher(text).find()) {
                    return new Reply(text, Stop.PANIC);
                }
            }
        }
        return new Reply(console.since(start), Stop.TIMEOUT);
    }

    @Override
    public void close() {
        process.close();
    }
}
