package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import tandem.emulator.BadInputException;

/** Reads the files that users name, and says plainly why one cannot be read. */
public final class UserFiles {
    private UserFiles() {}

    /** The whole file, which messages call {@code what} and which may have up to {@code limit} bytes. */
    public static byte[] read(Path file, String what, int limit) {
        try (InputStream in = open(file, what)) {
            byte[] bytes = Files.size(file) > limit ? null : in.readNBytes(limit + 1);
            if (bytes == null || bytes.length > limit) {
                throw new BadInputException(
                        "%s: the %s is larger than the limit of %d MiB".formatted(file, what, limit >> 20));
            }
            return bytes;
        } catch (IOException e) {
            throw failure(file, "cannot read the " + what, e);
        }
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
