package tandem.difftest.guest.handout;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import tandem.difftest.guest.handout.GitHistory.Commit;

/**
 * The result of looking for the handout.
 *
 * @param explanation tells the user which commit was chosen and why, or why none was
 */
public record HandoutSearch(Optional<Handout> handout, String explanation) {
    /** Whoever had worked on xv6 before its port to RISC-V is not a student of a course that uses that port. */
    private static final Instant PORT_TO_RISCV = Instant.parse("2019-06-01T00:00:00Z");

    private static final String GRADING_SCRIPT = "grade-lab-";

    private record Choice(Commit commit, String reason) {}

    /** For a handout that the user has named. */
    public static HandoutSearch of(Handout handout) {
        String advice = handout.build().isPresent()
                ? ""
                : " To list its own faults apart, give --handout a folder in which its kernel is built.";
        return new HandoutSearch(Optional.of(handout), "The handout is " + handout.description() + "." + advice);
    }

    public static HandoutSearch inHistoryOf(Path tree) {
        try {
            Optional<GitHistory> found = GitHistory.around(tree);
            if (found.isEmpty()) {
                return none("the tree is in no git repository");
            }
            try (GitHistory history = found.get()) {
                Optional<Choice> choice = choose(history);
                return choice.isEmpty() ? none("the tree has not been committed") : chosen(choice.get(), history, tree);
            }
        } catch (IOException e) {
            return none("git could not read the tree's history (%s)".formatted(e.getMessage()));
        }
    }

    /** The newest commit that looks like the course's work, or else the first. */
    private static Optional<Choice> choose(GitHistory history) throws IOException {
        if (history.commit("HEAD").isEmpty()) {
            return Optional.empty();
        }
        Set<String> authorsOfXv6 = history.all().stream()
                .filter(commit -> commit.date().isBefore(PORT_TO_RISCV))
                .map(Commit::author)
                .collect(Collectors.toSet());
        List<Commit> labs = history.adding(GRADING_SCRIPT);
        Optional<Choice> oldest = Optional.empty();
        for (Commit commit : history.mainLine()) {
            if (authorsOfXv6.contains(commit.author())) {
                return Optional.of(new Choice(commit, "the last one by an author of xv6"));
            } else if (labs.contains(commit)) {
                return Optional.of(new Choice(commit, "which added the lab's grading script"));
            }
            oldest = Optional.of(new Choice(commit, "the first one of this tree"));
        }
        return oldest;
    }

    private static HandoutSearch chosen(Choice choice, GitHistory history, Path tree) throws IOException {
        Handout handout = new Handout(choice.commit.toString(), history.kernelSources(choice.commit), Optional.empty());
        if (handout.kernelSources().isEmpty()) {
            return none("%s, %s, has no kernel".formatted(choice.commit, choice.reason));
        } else if (handout.kernelSources().equals(Handout.kernelSourcesIn(tree))) {
            return none("the kernel has not changed since %s, %s".formatted(choice.commit, choice.reason));
        }
        return new HandoutSearch(
                Optional.of(handout),
                "The handout is taken to be %s, %s. If you started from another, name it with --handout."
                        .formatted(choice.commit, choice.reason));
    }

    private static HandoutSearch none(String reason) {
        return new HandoutSearch(
                Optional.empty(),
                ("No handout was found, because %s. If you name the tree that you started from with --handout,"
                                + " findings will lead to your own code more often.")
                        .formatted(reason));
    }
}
