package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** A new file of zeros, mapped into this process for QEMU to map too. */
final class SharedFile implements AutoCloseable {
    private static final int WRITTEN_AT_ONCE = 1 << 16;

    private final ScratchFolder folder;

    /** A channel would refuse to be emptied by a thread that has been interrupted, as the fuzzer's are at its end. */
    private final RandomAccessFile file;

    private final ByteBuffer bytes;

    /** In memory if there is room, and otherwise with the other temporary files. */
    static SharedFile create(int size) {
        try {
            Optional<ScratchFolder> memory = ScratchFolder.inMemory(size);
            if (memory.isPresent()) {
                return new SharedFile(memory.get(), size);
            }
        } catch (IOException | BadInputException e) {
            // Other runs have taken the room since it was measured.
        }
        ScratchFolder temporary = ScratchFolder.create();
        try {
            return new SharedFile(temporary, size);
        } catch (IOException e) {
            throw new UndecidedException(
                    "%s: cannot make the %d MiB to share with QEMU: %s; set TMPDIR to a folder with more room"
                            .formatted(temporary.resolve("").getParent(), size >> 20, UserFiles.reason(e)),
                    e);
        }
    }

    private SharedFile(ScratchFolder folder, int size) throws IOException {
        this.folder = folder;
        RandomAccessFile opened = null;
        try {
            opened = new RandomAccessFile(path().toFile(), "rw");
            FileChannel channel = opened.getChannel();
            // A hole that finds no room later would be a SIGBUS in mid-run.
            ByteBuffer zeros = ByteBuffer.allocateDirect(WRITTEN_AT_ONCE);
            for (int written = 0; written < size; ) {
                written += channel.write(zeros.clear().limit(Math.min(WRITTEN_AT_ONCE, size - written)), written);
            }
            this.bytes = channel.map(FileChannel.MapMode.READ_WRITE, 0, size).order(ByteOrder.LITTLE_ENDIAN);
        } catch (IOException e) {
            folder.close();
            if (opened != null) {
                opened.close();
            }
            throw e;
        }
        this.file = opened;
    }

    Path path() {
        return folder.resolve("memory");
    }

    /** Deletes the file, once QEMU has mapped it, so that not even kill -9 leaves it. */
    void unlink() {
        folder.close();
    }

    ByteBuffer bytes() {
        return bytes;
    }

    /** Java unmaps only when it collects garbage, so the file is emptied to give its memory back now. */
    @Override
    public void close() {
        try (folder;
                file) {
            file.setLength(0);
        } catch (IOException e) {
            throw UserFiles.failure(path(), "cannot release the memory shared with QEMU", e);
        }
    }
}
