package tandem.difftest.io;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32;
import tandem.emulator.BadInputException;

/** Where Tandem keeps what it can make again. The launcher finds the same place. */
public final class UserCache {
    private UserCache() {}

    /** A folder in the cache, made if it is missing. */
    public static Path folder(String name) {
        Path folder = absolute("XDG_CACHE_HOME")
                .or(() -> absolute("HOME").map(home -> home.resolve(".cache")))
                .orElseThrow(() -> new BadInputException("there is no cache: set HOME or XDG_CACHE_HOME"))
                .resolve("tandem")
                .resolve(name);
        try {
            return Files.createDirectories(folder);
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot make a folder in the cache", e);
        }
    }

    /** What {@link #keep} was given for this question, if it is still there. */
    public static Optional<String> recall(String folder, String question) {
        try {
            return Optional.of(Files.readString(fileFor(folder, question)))
                    .filter(text -> text.startsWith(question))
                    .map(text -> text.substring(question.length()));
        } catch (IOException | BadInputException e) {
            return Optional.empty();
        }
    }

    public static void keep(String folder, String question, String answer) {
        try {
            AtomicFile.write(fileFor(folder, question), (question + answer).getBytes(StandardCharsets.UTF_8));
        } catch (BadInputException e) {
            // Without a cache, the next start asks again.
        }
    }

    private static Path fileFor(String folder, String question) {
        CRC32 hash = new CRC32();
        hash.update(question.getBytes(StandardCharsets.UTF_8));
        return folder(folder).resolve(Long.toHexString(hash.getValue()));
    }

    private static Optional<Path> absolute(String variable) {
        return Optional.ofNullable(System.getenv(variable)).map(Path::of).filter(Path::isAbsolute);
    }
}
