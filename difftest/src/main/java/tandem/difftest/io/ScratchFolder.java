package tandem.difftest.io;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;

/** A private folder that is deleted, with all that it holds, when it is closed or the JVM ends. */
public final class ScratchFolder implements AutoCloseable {
    private static final Path SHARED_MEMORY = Path.of("/dev/shm");

    private final Path folder;
    private final Cleanup cleanup;

    private ScratchFolder(Path parent) {
        try {
            this.folder = Files.createTempDirectory(parent, "tandem-").toAbsolutePath();
        } catch (IOException e) {
            throw UserFiles.failure(parent, "cannot make a scratch folder", e);
        }
        this.cleanup = Cleanup.of(this::delete);
    }

    public static ScratchFolder create() {
        return new ScratchFolder(Path.of(System.getProperty("java.io.tmpdir")));
    }

    /** A folder in memory, if that has ample room for so many bytes. */
    public static Optional<ScratchFolder> inMemory(long bytes) {
        File memory = SHARED_MEMORY.toFile();
        return memory.canWrite() && memory.getUsableSpace() > 4 * bytes
                ? Optional.of(new ScratchFolder(SHARED_MEMORY))
                : Optional.empty();
    }

    public Path resolve(String name) {
        return folder.resolve(name);
    }

    public Path write(String name, byte[] bytes) {
        try {
            return Files.write(resolve(name), bytes);
        } catch (IOException e) {
            throw UserFiles.failure(resolve(name), "cannot write a scratch file", e);
        }
    }

    private void delete() {
        try (Stream<Path> paths = Files.walk(folder)) {
            paths.sorted(Comparator.reverseOrder())
                    .forEach(path -> path.toFile().delete());
        } catch (IOException e) {
            // Someone else has removed the folder.
        }
    }

    /** Files that are open or mapped stay usable. */
    @Override
    public void close() {
        cleanup.close();
    }
}
