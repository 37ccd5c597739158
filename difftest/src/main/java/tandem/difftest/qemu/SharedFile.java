package tandem.difftest.qemu;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import tandem.difftest.io.UserFiles;

/** A new file of zeros, mapped into this process for QEMU to map too. */
final class SharedFile implements AutoCloseable {
    private final Path path;
    private final RandomAccessFile file;
    private final ByteBuffer bytes;

    SharedFile(Path path, int size) {
        this.path = path;
        try {
            this.file = new RandomAccessFile(path.toFile(), "rw");
            file.setLength(size);
            this.bytes = file.getChannel()
                    .map(FileChannel.MapMode.READ_WRITE, 0, size)
                    .order(ByteOrder.LITTLE_ENDIAN);
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot make the memory to share with QEMU", e);
        }
    }

    Path path() {
        return path;
    }

    ByteBuffer bytes() {
        return bytes;
    }

    /** Java unmaps only when it collects garbage, so the file is emptied to give its memory back now. */
    @Override
    public void close() {
        try (file) {
            file.setLength(0);
        } catch (IOException e) {
            throw UserFiles.failure(path, "cannot release the memory shared with QEMU", e);
        }
    }
}
