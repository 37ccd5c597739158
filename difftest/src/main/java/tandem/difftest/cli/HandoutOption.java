package tandem.difftest.cli;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.guest.handout.Handout;
import tandem.difftest.guest.handout.HandoutSearch;

/** The flag that names the tree from which a student started. */
final class HandoutOption {
    @Option(
            names = "--handout",
            paramLabel = "DIR|REV",
            description = "The tree that you started from: a folder, or a git revision."
                    + " Default: one is looked for in the git history of --xv6.")
    @Nullable
    String name;

    private @Nullable HandoutSearch search;

    /** The handout that was named, or else the one in the history of this tree. */
    Optional<Handout> find(@Nullable Path tree) {
        if (search == null && name != null) {
            search = HandoutSearch.of(Handout.named(name, Optional.ofNullable(tree)));
        } else if (search == null && tree != null) {
            search = HandoutSearch.inHistoryOf(tree);
        }
        return Optional.ofNullable(search).flatMap(HandoutSearch::handout);
    }

    /** What {@link #find} chose, for a report that has findings. */
    Optional<String> note() {
        return Optional.ofNullable(search).map(HandoutSearch::explanation);
    }
}
