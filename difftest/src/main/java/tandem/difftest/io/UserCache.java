package tandem.difftest.io;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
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

    private static Optional<Path> absolute(String variable) {
        return Optional.ofNullable(System.getenv(variable)).map(Path::of).filter(Path::isAbsolute);
    }
}
