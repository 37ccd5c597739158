package tandem.difftest.investigate.bisect;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.TailBuffer;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

/**
 * Finds the commit that broke a trace, with {@code git bisect run}. It works in a scratch clone that shares the
 * repository's objects, so that the user's work tree, branches and bisect state are never touched.
 */
public final class CommitSearch {
    private static final int SKIP = 125;
    private static final Duration POLL = Duration.ofMillis(100);
    private static final Pattern FOUND = Pattern.compile("(?m)^# first bad commit: \\[(\\p{XDigit}+)] (.*)$");
    private static final Pattern POSSIBLE =
            Pattern.compile("(?m)^# possible first bad commit: \\[(\\p{XDigit}+)] (.*)$");
    private static final Pattern SKIPPED = Pattern.compile("(?m)^# skip: \\[(\\p{XDigit}+)] (.*)$");

    /** Each commit's own launcher builds it. Only a divergence makes a commit bad; a crash does not. */
    private static final String JUDGE = """
            ./tandem --version || exit %d
            report=$(./tandem check "$@")
            status=$?
            echo "$report"
            case $status:$report in 0:*) exit 0 ;; 1:FAIL*) exit 1 ;; *) exit %d ;; esac
            """.formatted(SKIP, SKIP);

    private final RunControl control;

    /** A commit, and the first line of its message. */
    public record Revision(String id, String subject) {}

    /** One culprit, or several where commits that could not be tested hide which it is. */
    public record Result(List<Revision> culprits, List<Revision> skipped) {
        /** The trace does fail, so naming its commit is a failure too. */
        public Verdict verdict() {
            return culprits.size() == 1 ? Verdict.FAIL : Verdict.UNDECIDED;
        }
    }

    private record Reply(int status, String output) {}

    public CommitSearch(RunControl control) {
        this.control = control;
    }

    /** Searches the history of the repository that {@code folder} lies in. */
    public Result run(Path folder, String good, String bad, Path trace) {
        Reply top = git(folder, "rev-parse", "--path-format=absolute", "--git-common-dir");
        if (top.status != 0) {
            throw new BadInputException(
                    folder.toAbsolutePath() + ": --good and --bad need a git repository: " + top.output);
        }
        String goodId = resolve(folder, "--good", good);
        String badId = resolve(folder, "--bad", bad);
        if (goodId.equals(badId) || git(folder, "merge-base", "--is-ancestor", goodId, badId).status != 0) {
            throw new BadInputException("--good " + good + " is not an earlier commit in the history of --bad " + bad);
        }
        try (ScratchFolder scratch = ScratchFolder.create()) {
            Path clone = scratch.resolve("tree");
            must(git(folder, "clone", "--quiet", "--shared", "--no-checkout", top.output, clone.toString()));
            List<String> judge =
                    List.of("sh", "-c", JUDGE, "judge", trace.toAbsolutePath().toString());
            expect(clone, "--good " + good, goodId, judge, 0);
            expect(clone, "--bad " + bad, badId, judge, 1);
            must(git(clone, "bisect", "start", badId, goodId));
            Reply search = git(
                    clone,
                    Stream.concat(Stream.of("bisect", "run"), judge.stream()).toArray(String[]::new));
            return read(must(git(clone, "bisect", "log")), search);
        }
    }

    private static Result read(String log, Reply search) {
        List<Revision> culprits = Stream.concat(revisions(FOUND, log), revisions(POSSIBLE, log))
                .distinct()
                .toList();
        if (culprits.isEmpty()) {
            throw new UndecidedException("git bisect named no commit: " + search.output);
        }
        return new Result(culprits, revisions(SKIPPED, log).toList());
    }

    private static Stream<Revision> revisions(Pattern line, String log) {
        return line.matcher(log).results().map(match -> new Revision(match.group(1), match.group(2)));
    }

    private String resolve(Path folder, String flag, String revision) {
        Reply reply = git(folder, "rev-parse", "--quiet", "--verify", "--end-of-options", revision + "^{commit}");
        if (reply.status != 0) {
            throw new BadInputException(flag + " " + revision + ": the repository has no such commit");
        }
        return reply.output;
    }

    /** git takes the two ends on trust, and would blame an innocent commit if they were wrong. */
    private void expect(Path clone, String name, String id, List<String> judge, int status) {
        must(git(clone, "checkout", "--quiet", "--force", "--detach", id));
        List<String> command = new ArrayList<>(List.of("sh", "-c", "cd \"$0\" && exec \"$@\"", clone.toString()));
        command.addAll(judge);
        Reply reply = execute(command);
        if (reply.status == SKIP) {
            throw new BadInputException(name + " does not build, or cannot read the trace:\n"
                    + String.join("\n", Text.lastLines(reply.output, 8)));
        } else if (reply.status != status) {
            throw new BadInputException(name + (status == 0 ? " fails the trace too" : " passes the trace"));
        }
    }

    private static String must(Reply reply) {
        if (reply.status != 0) {
            throw new UndecidedException("git failed: " + reply.output);
        }
        return reply.output;
    }

    private Reply git(Path folder, String... arguments) {
        return execute(Stream.concat(Stream.of("git", "-C", folder.toString()), Arrays.stream(arguments))
                .toList());
    }

    private Reply execute(List<String> command) {
        TailBuffer output = new TailBuffer(1 << 20);
        try (ChildProcess child = new ChildProcess(command, output)) {
            child.input().close();
            while (!child.awaitExit(POLL)) {
                control.checkTime();
            }
            return new Reply(child.exitCode(), (output + (child.exitCode() == 0 ? "" : child.errorText())).strip());
        } catch (IOException e) {
            throw new UndecidedException("cannot run " + command.get(0) + ": " + e.getMessage(), e);
        }
    }
}
