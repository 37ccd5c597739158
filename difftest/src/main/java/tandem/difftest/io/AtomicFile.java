package tandem.difftest.io;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.UUID;
import tandem.emulator.BadInputException;

/** A file that appears whole or not at all. Until {@link #commit}, whatever had its name is untouched. */
public final class AtomicFile implements AutoCloseable {
    private final Path target;
    private final Path draft;
    private final FileChannel channel;
    private final Cleanup cleanup;

    public AtomicFile(Path target) {
        if (Files.exists(target) && !Files.isRegularFile(target)) {
            throw new BadInputException(target + ": cannot write here, since it is not a regular file");
        }
        this.target = target;
        this.draft = target.resolveSibling(".tandem-" + UUID.randomUUID() + ".part");
        this.cleanup = Cleanup.of(() -> draft.toFile().delete());
        try {
            this.channel = FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        } catch (IOException e) {
            cleanup.close();
            throw failure(e);
        }
    }

    public static void write(Path target, byte[] bytes) {
        try (AtomicFile file = new AtomicFile(target)) {
            file.writeAt(0, bytes);
            file.commit();
        }
    }

    public static void write(Path target, String text) {
        write(target, text.getBytes(StandardCharsets.UTF_8));
    }

    /** Fails if {@code target} cannot be written, or if writing it would replace one of {@code inputs}. */
    public static void checkWritable(Path target, List<Path> inputs) {
        for (Path input : inputs) {
            try {
                if (Files.exists(target) && Files.exists(input) && Files.isSameFile(target, input)) {
                    throw new BadInputException(
                            target + ": this file is an input of the command, and is not written to");
                }
            } catch (IOException e) {
                throw UserFiles.failure(target, "cannot write the file", e);
            }
        }
        new AtomicFile(target).close();
    }

    public void writeAt(long position, byte[] bytes) {
        ByteBuffer rest = ByteBuffer.wrap(bytes);
        try {
            while (rest.hasRemaining()) {
                channel.write(rest, position + rest.position());
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private BadInputException failure(IOException cause) {
        return UserFiles.failure(target, "cannot write the file", cause);
    }

    public void commit() {
        try {
            channel.force(true);
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void close() {
        try (cleanup) {
            channel.close();
        } catch (IOException e) {
            throw failure(e);
        }
    }
}
