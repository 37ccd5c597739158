package tandem.difftest.io;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.UUID;
import tandem.emulator.BadInputException;

/**
 * A file that appears whole or not at all. Until {@link #commit}, whatever had its name is untouched, and what has been
 * written lies in a file without a name, which not even kill -9 leaves behind.
 */
public final class AtomicFile implements AutoCloseable {
    private static final int MOVED_AT_ONCE = 1 << 20;

    private final FileChannel nameless;
    private Path target;

    @FunctionalInterface
    private interface Filler {
        void fill(FileChannel draft) throws IOException;
    }

    public AtomicFile(Path target) {
        this.target = target;
        try {
            // On Unix, DELETE_ON_CLOSE takes the name away as soon as the file is open.
            this.nameless = FileChannel.open(draftOf(target), CREATE_NEW, READ, WRITE, DELETE_ON_CLOSE);
        } catch (IOException e) {
            throw failure(target, e);
        }
    }

    public static void write(Path target, byte[] bytes) {
        replace(target, draft -> writeFully(draft, ByteBuffer.wrap(bytes), 0));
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
                throw failure(target, e);
            }
        }
        new AtomicFile(target).close();
    }

    public void writeAt(long position, byte[] bytes) {
        try {
            writeFully(nameless, ByteBuffer.wrap(bytes), position);
        } catch (IOException e) {
            throw failure(target, e);
        }
    }

    /** For a file that was begun before its name was known. */
    public void redirect(Path other) {
        target = other;
    }

    /** Java cannot give a name to an open file, so the bytes move: from the end, to need no room for a second copy. */
    public void commit() {
        replace(target, draft -> {
            for (long end = nameless.size(); end > 0; end = nameless.size()) {
                long start = Math.max(0, end - MOVED_AT_ONCE);
                ByteBuffer piece = ByteBuffer.allocate((int) (end - start));
                while (piece.hasRemaining()) {
                    if (nameless.read(piece, start + piece.position()) < 0) {
                        throw new EOFException("its draft has shrunk");
                    }
                }
                nameless.truncate(start);
                writeFully(draft, piece.flip(), start);
            }
        });
    }

    private static void replace(Path target, Filler filler) {
        Path draft = draftOf(target);
        Cleanup cleanup = Cleanup.of(() -> draft.toFile().delete());
        try (cleanup;
                FileChannel channel = FileChannel.open(draft, CREATE_NEW, WRITE)) {
            filler.fill(channel);
            channel.force(true);
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw failure(target, e);
        }
    }

    private static Path draftOf(Path target) {
        if (Files.exists(target) && !Files.isRegularFile(target)) {
            throw new BadInputException(target + ": cannot write here, since it is not a regular file");
        }
        return target.resolveSibling(".tandem-" + UUID.randomUUID() + ".part");
    }

    private static void writeFully(FileChannel channel, ByteBuffer bytes, long position) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes, position + bytes.position());
        }
    }

    private static BadInputException failure(Path target, IOException cause) {
        return UserFiles.failure(target, "cannot write the file", cause);
    }

    @Override
    public void close() {
        try {
            nameless.close();
        } catch (IOException e) {
            throw failure(target, e);
        }
    }
}
