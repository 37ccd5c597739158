package tandem.difftest.guest.source;

import java.util.Optional;

/** The files that one executable was compiled from, by the names in its debugging information. */
@FunctionalInterface
public interface SourceFiles {
    SourceFiles NONE = file -> Optional.empty();

    /** Empty unless the file is at hand, and as it was compiled. */
    Optional<byte[]> read(String file);
}
