package tandem.difftest.investigate.bisect;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

/**
 * Finds the commit that brought in a fault, with {@code git bisect}. It works in a scratch clone that shares the
 * repository's objects, so that the user's work tree, branches and bisect state are never touched.
 */
public final class CommitSearch {
    /** Some versions of git put quotes around "bad". */
    private static final Pattern CULPRIT =
            Pattern.compile("(?m)^# (?:possible )?first '?bad'? commit: \\[(\\p{XDigit}+)] (.*)$");

    private static final Pattern SKIPPED = Pattern.compile("(?m)^# skip: \\[(\\p{XDigit}+)] (.*)$");

    private final RunControl control;

    /** For each commit that has been judged, by its id. */
    private final Map<String, CommitJudge.Ruling> rulings = new HashMap<>();

    /** A commit, and the first line of its message. */
    public record Revision(String id, String subject) {}

    /**
     * One culprit, or several where commits that could not be tested hide which it is.
     *
     * @param failure how the earliest commit that is known to be bad fails
     */
    public record Result(String subject, List<Revision> culprits, List<Revision> skipped, CommitJudge.Ruling failure) {
        /** The subject does fail, so naming its commit is a failure too. */
        public Verdict verdict() {
            return culprits.size() == 1 ? Verdict.FAIL : Verdict.UNDECIDED;
        }
    }

    public CommitSearch(RunControl control) {
        this.control = control;
    }

    /** Searches the history of the repository that {@code folder} lies in. */
    public Result run(Path folder, String good, String bad, CommitJudge judge) {
        Reply top = git(folder, "rev-parse", "--git-common-dir");
        if (top.status() != 0) {
            throw new BadInputException(
                    folder.toAbsolutePath() + ": --good and --bad need a git repository: " + top.output());
        }
        String goodId = resolve(folder, "--good", good);
        String badId = resolve(folder, "--bad", bad);
        if (goodId.equals(badId)
                || git(folder, "merge-base", "--is-ancestor", goodId, badId).status() != 0) {
            throw new BadInputException("--good " + good + " is not an earlier commit in the history of --bad " + bad);
        }
        try (ScratchFolder scratch = ScratchFolder.create()) {
            Path clone = scratch.resolve("tree");
            must(git(folder, "clone", "--quiet", "--shared", "--no-checkout", top.output(), clone.toString()));
            Path inClone =
                    clone.resolve(git(folder, "rev-parse", "--show-prefix").output());
            expect(clone, inClone, "--good " + good, goodId, judge, Verdict.PASS);
            expect(clone, inClone, "--bad " + bad, badId, judge, Verdict.FAIL);
            Reply step = git(clone, "bisect", "start", badId, goodId);
            while (true) {
                String log = must(git(clone, "bisect", "log"));
                List<Revision> culprits = culpritsIn(log);
                if (!culprits.isEmpty()) {
                    return new Result(
                            judge.subject(),
                            culprits,
                            revisions(SKIPPED, log).toList(),
                            Objects.requireNonNull(rulings.get(resolve(clone, "--bad", "refs/bisect/bad"))));
                }
                must(step);
                if (rulings.containsKey(must(git(clone, "rev-parse", "HEAD")))) {
                    throw new UndecidedException(
                            "git has no more commits to test, and Tandem cannot read its answer:\n" + step.output());
                }
                Verdict verdict = judgeHead(clone, inClone, judge).verdict();
                step = git(
                        clone, "bisect", verdict == Verdict.PASS ? "good" : verdict == Verdict.FAIL ? "bad" : "skip");
            }
        }
    }

    private CommitJudge.Ruling judgeHead(Path clone, Path folder, CommitJudge judge) {
        String id = must(git(clone, "rev-parse", "HEAD"));
        CommitJudge.Ruling ruling = judge.judge(folder);
        rulings.put(id, ruling);
        clean(clone, judge);
        return ruling;
    }

    /** A build may change files that are under version control, and a Makefile may overlook what a checkout does. */
    private void clean(Path clone, CommitJudge judge) {
        control.checkTime();
        must(git(clone, "reset", "--quiet", "--hard"));
        if (judge.needsCleanTree()) {
            must(git(clone, "clean", "--quiet", "-dffx"));
        }
    }

    /** Empty while the search that this log of git's describes is not over. */
    static List<Revision> culpritsIn(String log) {
        return revisions(CULPRIT, log).distinct().toList();
    }

    private static Stream<Revision> revisions(Pattern line, String log) {
        return line.matcher(log).results().map(match -> new Revision(match.group(1), match.group(2)));
    }

    private String resolve(Path folder, String flag, String revision) {
        Reply reply = git(folder, "rev-parse", "--quiet", "--verify", "--end-of-options", revision + "^{commit}");
        if (reply.status() != 0) {
            throw new BadInputException(flag + " " + revision + ": the repository has no such commit");
        }
        return reply.output();
    }

    /** git takes the two ends on trust, and would blame an innocent commit if they were wrong. */
    private void expect(Path clone, Path folder, String name, String id, CommitJudge judge, Verdict wanted) {
        must(git(clone, "checkout", "--quiet", "--force", "--detach", id));
        CommitJudge.Ruling ruling = judgeHead(clone, folder, judge);
        String reason = String.join("\n", Text.lastLines(ruling.reason(), 8));
        if (ruling.verdict() == Verdict.UNDECIDED) {
            throw new BadInputException(
                    "%s does not build, or cannot be judged by %s:\n%s".formatted(name, judge.subject(), reason));
        } else if (ruling.verdict() != wanted) {
            throw new BadInputException(name
                    + (wanted == Verdict.PASS
                            ? (" fails " + judge.subject() + " too\n" + reason).stripTrailing()
                            : " passes " + judge.subject()));
        }
    }

    private static String must(Reply reply) {
        if (reply.status() != 0) {
            throw new UndecidedException("git failed: " + reply.output());
        }
        return reply.output();
    }

    private Reply git(Path folder, String... arguments) {
        return Reply.of(
                Stream.concat(Stream.of("git", "-C", folder.toString()), Arrays.stream(arguments))
                        .toList(),
                control);
    }
}
