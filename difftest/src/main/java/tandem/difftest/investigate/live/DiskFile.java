package tandem.difftest.investigate.live;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.Text;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.device.Disk;
import tandem.emulator.machine.Board;

/**
 * A disk image that the guest's writes go to. Each reaches the file before the guest learns that it is done, so
 * whenever the process is killed, the file is the disk as it was at some moment of the run.
 */
public final class DiskFile implements AutoCloseable {
    private static final int COMPARED_BYTES = 1 << 12;

    private final Path path;
    private final FileChannel channel;

    /** Locks the file against other runs, and against QEMU. One that is only read may be shared. */
    public DiskFile(Path path, boolean isWritten) {
        this.path = path;
        if (Files.exists(path) && !Files.isRegularFile(path)) {
            throw new BadInputException(path + ": a disk image must be a regular file");
        }
        try {
            this.channel = isWritten
                    ? FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)
                    : FileChannel.open(path, StandardOpenOption.READ);
        } catch (IOException e) {
            throw UserFiles.failure(
                    path, isWritten ? "cannot open the disk image for writing" : "cannot read the disk image", e);
        }
        if (!lock(isWritten)) {
            close();
            throw new BadInputException(path + ": the disk image is locked; is xv6 still running in another window?");
        }
    }

    private boolean lock(boolean isWritten) {
        try {
            return channel.tryLock(0, Long.MAX_VALUE, !isWritten) != null;
        } catch (OverlappingFileLockException e) {
            return false;
        } catch (IOException e) {
            close();
            throw UserFiles.failure(path, "cannot lock the disk image", e);
        }
    }

    /** It is read through the open file, since closing another descriptor for it would release the lock. */
    public byte[] contents() {
        try {
            long size = channel.size();
            if (size == 0 || size % Disk.SECTOR != 0 || size > Guest.MAX_DISK_BYTES) {
                throw new BadInputException("%s: a disk image has whole sectors of %d bytes and at most %d MiB, not %s"
                        .formatted(path, Disk.SECTOR, Guest.MAX_DISK_BYTES / Board.MIB, Text.count(size, "byte")));
            }
            byte[] image = new byte[(int) size];
            // Java reads through a buffer outside the heap, which is as large as the request.
            for (int from = 0; from < image.length; from += Board.MIB) {
                read(ByteBuffer.wrap(image, from, Math.min(Board.MIB, image.length - from)), from);
            }
            return image;
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot read the disk image", e);
        }
    }

    private void read(ByteBuffer into, long position) throws IOException {
        for (long next = position; into.hasRemaining(); ) {
            int count = channel.read(into, next);
            if (count < 0) {
                throw new EOFException("it has become shorter");
            }
            next += count;
        }
    }

    void write(Disk disk, Disk.Sectors sectors) {
        try {
            write(sectors.in(disk.image()), (long) sectors.first() * Disk.SECTOR);
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    private void write(ByteBuffer bytes, long position) throws IOException {
        for (long next = position; bytes.hasRemaining(); ) {
            next += channel.write(bytes, next);
        }
    }

    /** Makes the file equal to a disk that has gone back in time. */
    void revertTo(Disk disk) {
        ByteBuffer image = disk.image();
        try {
            for (int from = 0; from < image.capacity(); from += COMPARED_BYTES) {
                ByteBuffer wanted = image.slice(from, Math.min(COMPARED_BYTES, image.capacity() - from));
                ByteBuffer found = ByteBuffer.allocate(wanted.capacity());
                read(found, from);
                if (!found.flip().equals(wanted)) {
                    write(wanted, from);
                }
            }
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }

    private UndecidedException cannotWrite(IOException e) {
        return new UndecidedException(path + ": cannot write to the disk image: " + UserFiles.reason(e), e);
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw cannotWrite(e);
        }
    }
}
