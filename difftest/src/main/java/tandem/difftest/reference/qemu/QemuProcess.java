package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.device.Disk;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;

/** A QEMU that runs a guest from scratch copies of its files, with its console on standard input and output. */
public final class QemuProcess implements AutoCloseable {
    /** Becomes the command in its arguments, and leaves a watcher that kills it once its parent is gone. */
    private static final String TETHER = """
            (while kill -0 $$; do kill -0 $PPID || { kill -9 $$; exit; }; sleep 1; done) >/dev/null 2>&1 &
            exec "$@"
            """;

    private static final String DISK = "disk";

    private final Qemu qemu;
    private final ScratchFolder files = ScratchFolder.create();
    private final ChildProcess process;

    /** QEMU's copy of the disk, which stays open after its name is gone. */
    private @Nullable RandomAccessFile disk;

    /** Each of {@code variables} is NAME=VALUE. */
    QemuProcess(Qemu qemu, Guest guest, Board board, List<String> variables, List<String> flags, ConsoleFile console) {
        this(
                console.launcher(),
                qemu,
                guest,
                guest.boot().isPresent(),
                board,
                variables,
                flags,
                OutputStream.nullOutputStream());
    }

    /** A QEMU that ends with this JVM, even after kill -9. Without the plugin it would not notice. */
    public static QemuProcess tethered(Qemu qemu, Guest guest, Board board, List<String> flags, OutputStream console) {
        return tethered(qemu, guest, guest.boot().isPresent(), board, flags, console);
    }

    /** A CPU that {@code isTrimmed} lacks the hypervisor and debug triggers. */
    static QemuProcess tethered(
            Qemu qemu, Guest guest, boolean isTrimmed, Board board, List<String> flags, OutputStream console) {
        return new QemuProcess(
                List.of("sh", "-c", TETHER, "sh"), qemu, guest, isTrimmed, board, List.of(), flags, console);
    }

    private QemuProcess(
            List<String> launcher,
            Qemu qemu,
            Guest guest,
            boolean isTrimmed,
            Board board,
            List<String> variables,
            List<String> flags,
            OutputStream console) {
        this.qemu = qemu;
        try {
            if (!guest.leavesRoomForDeviceTree(board)) {
                throw new UndecidedException(
                        "with %dM of RAM it puts its device tree at %s, where the kernel is; give more with --memory"
                                .formatted(board.ramBytes() / Board.MIB, Hex.of(board.deviceTree())));
            }
            List<String> all =
                    new ArrayList<>(qemu.flags().machine(board, isTrimmed ? QemuFlags.trimmedCpu(qemu) : ""));
            all.addAll(QemuFlags.guest(guest, files));
            if (guest.hasDisk()) {
                all.addAll(QemuFlags.disk(files.write(DISK, guest.disk())));
            }
            all.addAll(flags);
            List<String> command = new ArrayList<>(launcher);
            command.addAll(qemu.command(variables, all));
            this.process = new ChildProcess(command, console);
        } catch (IOException | RuntimeException e) {
            files.close();
            throw new UndecidedException("cannot start " + qemu + ": " + e.getMessage(), e);
        }
    }

    /** QEMU's copy of the disk, which shows what it writes. It must be asked for before the files are released. */
    ByteBuffer mapDisk() {
        try (FileChannel image = FileChannel.open(files.resolve(DISK))) {
            return image.map(FileChannel.MapMode.READ_ONLY, 0, image.size());
        } catch (IOException e) {
            throw new UndecidedException("cannot read the disk of " + qemu + ": " + e.getMessage(), e);
        }
    }

    /** Before the files are released: allows {@link #deliver}. */
    void expectDeliveries() {
        try {
            disk = new RandomAccessFile(files.resolve(DISK).toFile(), "rw");
        } catch (IOException e) {
            throw new UndecidedException("cannot open the disk of " + qemu + ": " + e.getMessage(), e);
        }
    }

    /** QEMU keeps no cache of its own, and so reads these bytes when the guest asks for them. */
    void deliver(Event.DiskDelivery delivery) {
        try {
            RandomAccessFile image = Objects.requireNonNull(disk);
            image.seek((long) delivery.sector() * Disk.SECTOR);
            image.write(delivery.bytes().array());
        } catch (IOException e) {
            throw new UndecidedException("cannot write to the disk of " + qemu + ": " + e.getMessage(), e);
        }
    }

    /** Takes a name such as STOP or CONT. */
    void signal(String name) {
        try {
            ChildProcess.output(List.of("sh", "-c", "kill -s " + name + " " + process.pid()), Qemu.ANSWERING_TIME);
        } catch (IOException e) {
            checkAlive();
            throw new UndecidedException("cannot signal " + qemu + ": " + e.getMessage(), e);
        }
    }

    /** Deletes the copies early, once QEMU is known to have opened them, so that not even kill -9 leaves them. */
    public void releaseFiles() {
        files.close();
    }

    public void type(byte[] keys) {
        try {
            process.input().write(keys);
            process.input().flush();
        } catch (IOException e) {
            process.awaitExit(Duration.ofSeconds(1));
            checkAlive();
            throw new UndecidedException(qemu + " does not read its console: " + e.getMessage(), e);
        }
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public void checkAlive() {
        if (!process.isAlive()) {
            throw new UndecidedException(obituary());
        }
    }

    /** Whether it has ended, and all its output has arrived. */
    public boolean hasExited() {
        return process.awaitExit(Duration.ZERO);
    }

    /** How a QEMU ended that should not have. */
    public String obituary() {
        return qemu + " ended in mid-run: " + process.exitDescription();
    }

    /** How a QEMU that has ended did so. By now all its output has arrived. */
    String exitDescription() {
        return process.exitDescription();
    }

    /** What QEMU has written to standard error, as a clause for a message. */
    public String complaints() {
        return process.errorText().isEmpty() ? "" : "; it said: " + process.errorText();
    }

    @Override
    public void close() {
        try (files) {
            process.close();
            if (disk != null) {
                disk.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
