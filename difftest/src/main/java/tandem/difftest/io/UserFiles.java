package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.BadInputException;

/** Reads the files that users name, and says plainly why one cannot be read. */
public final class UserFiles {
    private static final int PIECE = 1 << 16;

    private UserFiles() {}

    /** The whole file, which messages call {@code what} and which may have up to {@code limit} bytes. */
    public static byte[] read(Path file, String what, int limit) {
        try (InputStream in = open(file, what)) {
            byte[] bytes = readUpTo(limit, in, Files.size(file));
            if (bytes == null) {
                throw new BadInputException(
                        "%s: the %s is larger than the limit of %d MiB".formatted(file, what, limit >> 20));
            }
            return bytes;
        } catch (IOException e) {
            throw failure(file, "cannot read the " + what, e);
        }
    }

    /** Null past the limit. A pipe has no size, so its pieces are joined only once they are known to fit. */
    private static byte @Nullable [] readUpTo(int limit, InputStream in, long size) throws IOException {
        List<byte[]> pieces = new ArrayList<>();
        int total = 0;
        for (long wanted = size == 0 ? PIECE : size; size <= limit && total <= limit; wanted = PIECE) {
            byte[] piece = new byte[(int) wanted];
            int count = in.readNBytes(piece, 0, piece.length);
            if (count == 0) {
                return pieces.size() == 1 ? pieces.get(0) : joined(pieces, total);
            }
            pieces.add(count == piece.length ? piece : Arrays.copyOf(piece, count));
            total += count;
        }
        return null;
    }

    private static byte[] joined(List<byte[]> pieces, int total) {
        byte[] whole = new byte[total];
        pieces.forEach(ByteBuffer.wrap(whole)::put);
        return whole;
    }

    public static InputStream open(Path file, String what) {
        if (Files.isDirectory(file)) {
            throw new BadInputException(file + ": this is a folder, and the " + what + " must be a file");
        }
        try {
            return Files.newInputStream(file);
        } catch (IOException e) {
            throw failure(file, "cannot read the " + what, e);
        }
    }

    public static BadInputException failure(Path file, String action, IOException cause) {
        return new BadInputException(file + ": " + action + ": " + reason(cause), cause);
    }

    /** The operating system's reason, without Java's class names. */
    public static String reason(IOException e) {
        if (e instanceof NoSuchFileException) {
            return "no such file or folder";
        } else if (e instanceof AccessDeniedException) {
            return "permission denied";
        }
        return String.valueOf(e instanceof FileSystemException detailed ? detailed.getReason() : e.getMessage());
    }
}
