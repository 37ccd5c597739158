package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import tandem.difftest.io.ScratchFolder;

/**
 * A scratch file as QEMU's standard output. Unlike a pipe it holds every byte as soon as the guest has sent it, and it
 * is never full, which the guest would see in the UART's status.
 */
final class ConsoleFile implements AutoCloseable {
    private final ScratchFolder folder = ScratchFolder.create();
    private final Path path;
    private final RandomAccessFile file;
    private long position;

    ConsoleFile() {
        try {
            this.path = folder.write("console", new byte[0]);
            this.file = new RandomAccessFile(path.toFile(), "rw");
        } catch (IOException e) {
            folder.close();
            throw new UncheckedIOException(e);
        }
    }

    /** To stand before a command, whose output then comes here. */
    List<String> launcher() {
        return List.of("sh", "-c", "exec \"$@\" >>\"$0\"", path.toString());
    }

    /** Once QEMU has it open. */
    void unlink() {
        folder.close();
    }

    /** The bytes since the last call. */
    byte[] read() {
        try {
            byte[] bytes = new byte[(int) (file.length() - position)];
            file.readFully(bytes);
            position += bytes.length;
            return bytes;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** While QEMU stands still: the same, and gives their room back. */
    byte[] take() {
        byte[] bytes = read();
        try {
            if (position > 0) {
                file.setLength(0);
                position = 0;
            }
            return bytes;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        try (folder) {
            file.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
