package tandem.difftest.reference.recording;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.BadInputException;
import tandem.emulator.device.Disk;
import tandem.emulator.elf.Executable;

/** An open recording, whose checksums are right. */
@SuppressWarnings("ByteBufferBackingArray") // A block is a whole array.
public final class Recording implements AutoCloseable {
    private static final int LARGEST_HEADER = 1 << 20;
    private static final int SNIFFED_BYTES = 8;

    private final BlockFile.Reader file;
    private final RecordingHeader header;
    private final Guest guest;
    private final long firstRecords;

    /**
     * Throws {@link UndecidedException} if the file is cut short, and {@link BadInputException} for any other fault.
     */
    public Recording(Path path) {
        this.file = new BlockFile.Reader(path);
        try {
            BlockFile.Block settings = file.block(BlockFile.HEADER_BYTES, LARGEST_HEADER);
            this.header = parse(settings);
            BlockFile.Block kernel = file.block(settings.next(), Guest.MAX_KERNEL_BYTES);
            BlockFile.Block disk = file.block(kernel.next(), Guest.MAX_DISK_BYTES);
            this.guest = new Guest(
                    new Executable("the kernel in " + path, kernel.bytes().array()),
                    disk.bytes().array());
            this.firstRecords = disk.next();
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    private RecordingHeader parse(BlockFile.Block settings) {
        try {
            return RecordingHeader.parse(settings.bytes().array());
        } catch (IOException | RuntimeException e) {
            throw file.damaged("its settings cannot be read: " + e.getMessage());
        }
    }

    /** Whether this is a regular file that starts as a recording does, whole or not. */
    public static boolean looksLikeOne(Path path) {
        if (!Files.isRegularFile(path)) {
            return false;
        }
        try (InputStream in = UserFiles.open(path, "trace")) {
            return BlockFile.startsLikeOne(in.readNBytes(SNIFFED_BYTES));
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot read the trace", e);
        }
    }

    public RecordingHeader header() {
        return header;
    }

    public Guest guest() {
        return guest;
    }

    /** Gives every record to {@code sink} without running anything, and says how many instructions there are. */
    public long scan(TraceSink sink) {
        RecordDecoder records = records();
        for (RecordTag tag = records.next(); tag != RecordTag.END; tag = records.next()) {
            records.deliver(tag, sink);
        }
        return records.instructions;
    }

    RecordDecoder records() {
        return new RecordDecoder(file, firstRecords, header, guest.disk().length / Disk.SECTOR);
    }

    BadInputException damaged(String how) {
        return file.damaged(how);
    }

    @Override
    public void close() {
        file.close();
    }
}
