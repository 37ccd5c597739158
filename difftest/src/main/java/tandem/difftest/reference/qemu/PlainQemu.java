package tandem.difftest.reference.qemu;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import java.util.function.Supplier;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PanicLine;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.trace.Event;
import tandem.emulator.machine.Board;

/** QEMU as users run it, at full speed and with no plugin, driven through its console. */
public final class PlainQemu implements AutoCloseable {
    static final int KEPT_BYTES = 1 << 20;

    private static final long POLL_NANOS = 500_000;

    /** The two spaces tell the console's echo of this command from its output. */
    private static final String SAY_DONE = "/echo tandem  done";

    private static final String DONE = "tandem done";

    private final TailBuffer console;
    private final QemuProcess process;
    private PromptPattern prompt = PromptPattern.USUAL;
    private boolean isSuspended;

    // Where the latest command's output begins, and how to tell that it is over.
    private long commandStart;
    private Predicate<String> endsCommand = text -> true;

    /** Gives what QEMU has printed, if that does not come to the console by itself. */
    private final Supplier<byte[]> output;

    /** What the console showed in answer to something, and why that is all. */
    public record Reply(String text, Stop stop) {}

    /** Only the console is there to judge by. */
    public enum Stop {
        PROMPT,
        PANIC,
        /** The caller has seen what it was waiting for. */
        ENOUGH,
        TIMEOUT
    }

    public PlainQemu(Qemu qemu, Guest guest, Board board) {
        this(qemu, guest, board, List.of());
    }

    public PlainQemu(Qemu qemu, Guest guest, Board board, List<String> flags) {
        this.console = new TailBuffer(KEPT_BYTES);
        this.process = QemuProcess.tethered(qemu, guest, board, flags, console);
        this.output = () -> new byte[0];
    }

    PlainQemu(QemuProcess process, Supplier<byte[]> output) {
        this.console = new TailBuffer(KEPT_BYTES);
        this.output = output;
        this.process = process;
    }

    /** Before the boot: allows {@link #deliver}. */
    public void expectDeliveries() {
        process.expectDeliveries();
    }

    public void deliver(Event.DiskDelivery delivery) {
        process.deliver(delivery);
    }

    /** Stops QEMU until the next command, since a kernel that never runs wfi keeps a core busy. */
    public void suspend() {
        process.signal("STOP");
        isSuspended = true;
    }

    /** After a command whose reply was cut short: waits for the prompt that follows it. */
    public Reply finish(Duration patience) {
        return await(commandStart, endsCommand, lines -> false, patience);
    }

    /** Waits for the first prompt, which looks like that. */
    public Reply boot(PromptPattern shellPrompt, Duration patience) {
        prompt = shellPrompt;
        Reply reply = await(0, prompt::endsBoot, lines -> false, patience);
        process.releaseFiles();
        return reply;
    }

    /** Before the boot: QEMU's copy of the disk, which shows what it writes. */
    public ByteBuffer mapDisk() {
        return process.mapDisk();
    }

    /** For a guest that has no shell: waits until the lines that it has printed are enough. */
    public Reply boot(Predicate<String> isEnough, Duration patience) {
        Reply reply = await(0, text -> false, isEnough, patience);
        process.releaseFiles();
        return reply;
    }

    /** For the same: types a line, and waits for the answer. */
    public Reply exchange(String line, Predicate<String> isEnough, Duration patience) {
        long start = console.total();
        type(line);
        return await(start, text -> false, isEnough, patience);
    }

    /** Types a line at the prompt, and waits for the next. A shell that shows none is made to say when it is done. */
    public Reply run(String command, Duration patience) {
        return run(command, lines -> false, patience);
    }

    /** The same, but it stops early if the whole lines that have come are enough. */
    public Reply run(String command, Predicate<String> isEnough, Duration patience) {
        if (isSuspended) {
            process.signal("CONT");
            isSuspended = false;
        }
        commandStart = console.total();
        if (prompt.isVisible()) {
            type(command);
            endsCommand = text -> text.contains("\n") && prompt.ends(text);
        } else {
            // The shell takes all of a line that starts with cd for the folder's name.
            boolean joins = !command.strip().matches("cd\\b.*|.*[&;]|")
                    && (command + ";" + SAY_DONE).getBytes(StandardCharsets.UTF_8).length
                            <= CommandScript.LONGEST_COMMAND;
            type(command + (joins ? ";" : "\n") + SAY_DONE);
            endsCommand = text -> text.contains(DONE) && text.indexOf('\n', text.indexOf(DONE)) > 0;
        }
        return await(commandStart, endsCommand, isEnough, patience);
    }

    private void type(String line) {
        process.type((line + "\n").getBytes(StandardCharsets.UTF_8));
    }

    private Reply await(long start, Predicate<String> isAtPrompt, Predicate<String> isEnough, Duration patience) {
        long deadline = System.nanoTime() + patience.toNanos();
        for (long seen = start;
                System.nanoTime() < deadline && !Thread.currentThread().isInterrupted();
                LockSupport.parkNanos(POLL_NANOS)) {
            process.checkAlive();
            byte[] printed = output.get();
            console.write(printed, 0, printed.length);
            if (console.total() != seen) {
                seen = console.total();
                String text = console.since(start);
                String lines = text.substring(0, text.lastIndexOf('\n') + 1);
                if (isAtPrompt.test(text)) {
                    return new Reply(text, Stop.PROMPT);
                } else if (PanicLine.messageIn(text).isPresent()) {
                    return new Reply(text, Stop.PANIC);
                } else if (isEnough.test(lines)) {
                    return new Reply(lines, Stop.ENOUGH);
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
