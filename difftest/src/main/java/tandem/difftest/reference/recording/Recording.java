package tandem.difftest.reference.recording;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.guest.Boot;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.BadInputException;
import tandem.emulator.device.Disk;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;

/** An open recording, whose checksums are right. */
@SuppressWarnings("ByteBufferBackingArray") // A block is a whole array.
public final class Recording implements AutoCloseable {
    private static final int LARGEST_HEADER = 1 << 20;
    private static final int SNIFFED_BYTES = 8;

    private final BlockFile.Reader file;
    private final RecordingHeader header;
    private final Guest guest;

    /** Past the blocks that have been read, and so in the end at the first of the records. */
    private long position = BlockFile.HEADER_BYTES;

    /**
     * Throws {@link UndecidedException} if the file is cut short, and {@link BadInputException} for any other fault.
     */
    public Recording(Path path) {
        this.file = new BlockFile.Reader(path);
        try {
            this.header = parse(nextBlock(LARGEST_HEADER));
            // A flat image has gained an ELF file's headers.
            Executable kernel = new Executable("the kernel in " + path, nextBlock(Guest.MAX_KERNEL_BYTES + Board.MIB));
            Guest plain = new Guest(kernel, nextBlock(Guest.MAX_DISK_BYTES));
            byte[] commandLine = file.version() < 3 ? new byte[0] : nextBlock(LARGEST_HEADER);
            this.guest = commandLine.length == 0 ? plain : plain.withBoot(readBoot(path, commandLine));
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    private byte[] nextBlock(int limit) {
        BlockFile.Block block = file.block(position, limit);
        position = block.next();
        return block.bytes().array();
    }

    private Boot readBoot(Path path, byte[] line) {
        byte[] firmware = nextBlock(Boot.MAX_FIRMWARE_BYTES + Board.MIB);
        return new Boot(
                Optional.of(firmware)
                        .filter(bytes -> bytes.length > 0)
                        .map(bytes -> new Executable("the firmware in " + path, bytes)),
                nextBlock(Boot.MAX_INITRD_BYTES),
                new String(line, 0, line.length - 1, StandardCharsets.UTF_8));
    }

    private RecordingHeader parse(byte[] settings) {
        try {
            return RecordingHeader.parse(settings, file.version());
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
        return new RecordDecoder(file, position, header, guest.disk().length / Disk.SECTOR);
    }

    BadInputException damaged(String how) {
        return file.damaged(how);
    }

    @Override
    public void close() {
        file.close();
    }
}
