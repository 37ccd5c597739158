package tandem.difftest.grade;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/**
 * Grades many trees, several at once. Whatever goes wrong with one becomes its grade, and leaves the others alone.
 *
 * @param limit for each tree, with its build
 */
public record ClassGrader(TreeGrader grader, Duration limit, int jobs) {
    /** Grades the tree of this name. */
    @FunctionalInterface
    public interface TreeGrader {
        TreeGrade grade(String name, RunControl control);
    }

    /** The grades are in the order of the names. {@code onGraded} gets each as it comes, on any thread. */
    public List<TreeGrade> grade(List<String> names, RunControl whole, Consumer<TreeGrade> onGraded) {
        ExecutorService threads = Executors.newFixedThreadPool(Math.min(jobs, names.size()));
        try {
            List<CompletableFuture<TreeGrade>> pending = names.stream()
                    .map(name -> CompletableFuture.supplyAsync(() -> grade(name, whole), threads)
                            .whenComplete((tree, failure) -> onGraded.accept(tree)))
                    .toList();
            return pending.stream().map(CompletableFuture::join).toList();
        } finally {
            threads.shutdownNow();
        }
    }

    private TreeGrade grade(String name, RunControl whole) {
        RunControl control = whole.timeLeft().compareTo(limit) < 0
                ? whole.lap()
                : new RunControl(Optional.of(limit), (instructions, line) -> {});
        try {
            control.checkTime();
            return grader.grade(name, control);
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
            Grade setup = Grade.undecided(Grade.SETUP, reason(e));
            return new TreeGrade(name, Set.of(), List.of(setup), Optional.empty(), List.of(), control.elapsed());
        }
    }

    private static String reason(Throwable e) {
        if (e instanceof BadInputException || e instanceof UndecidedException) {
            return String.valueOf(e.getMessage());
        }
        return e instanceof OutOfMemoryError
                ? "Java ran out of memory; use fewer --jobs, or give it more with TANDEM_JAVA_OPTIONS=-Xmx4g"
                : "internal error: " + e + "; grade this tree alone with --xv6 and --verbose to see where";
    }
}
