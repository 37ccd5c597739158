package tandem.difftest.recording;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/** An open recording, whose checksums are right. */
@SuppressWarnings("ByteBufferBackingArray") // A block is a whole array.
public final class Recording implements AutoCloseable {
    private static final int LARGEST_HEADER = 1 << 20;
    private static final int SNIFFED_BYTES = 8;

    private final Container.Reader file;
    private final Header header;
    private final Guest guest;
    private final long firstRecords;

    /**
     * Throws {@link UndecidedException} if the file is cut short, and {@link BadInputException} for any other fault.
     */
    public Recording(Path path) {
        this.file = new Container.Reader(path);
        try {
            Container.Block settings = file.block(Container.HEADER_BYTES, LARGEST_HEADER);
            this.header = parse(settings);
            Container.Block kernel = file.block(settings.next(), Guest.MAX_KERNEL_BYTES);
            Container.Block disk = file.block(kernel.next(), Guest.MAX_DISK_BYTES);
            this.guest = new Guest(
                    new Executable("the kernel in " + path, kernel.bytes().array()),
                    disk.bytes().array());
            this.firstRecords = disk.next();
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    private Header parse(Container.Block settings) {
        try {
            return Header.parse(settings.bytes().array());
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
            return Container.startsLikeOne(in.readNBytes(SNIFFED_BYTES));
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot read the trace", e);
        }
    }

    public Header header() {
        return header;
    }

    public Guest guest() {
        return guest;
    }

    /** Gives every record to {@code sink} without running anything, and says how many instructions there are. */
    public long scan(TraceSink sink) {
        Decoder records = records();
        for (Tag tag = records.next(); tag != Tag.END; tag = records.next()) {
            records.deliver(tag, sink);
        }
        return records.instructions;
    }

    Decoder records() {
        return new Decoder(file, firstRecords, header);
    }

    BadInputException damaged(String how) {
        return file.damaged(how);
    }

    @Override
    public void close() {
        file.close();
    }
}
