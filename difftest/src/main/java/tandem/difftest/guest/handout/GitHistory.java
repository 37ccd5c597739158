package tandem.difftest.guest.handout;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.Text;

/** The commits of the repository that holds a tree. Git reads them through an {@link IsolatedRepository}. */
final class GitHistory implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final int MOST_COMMITS = 5000;
    private static final String COMMIT_FORMAT = "--format=%H%x09%at%x09%<(80,trunc)%ae%x09%<(60,trunc)%s";
    private static final Pattern COMMIT = Pattern.compile("(\\p{XDigit}{40})\t(\\d{1,12})\t([^\t]*)\t(.*)");
    private static final Pattern FILE = Pattern.compile("100\\d+ blob (\\p{XDigit}{40}) +(\\d{1,9})\t(.*)");

    private final IsolatedRepository repository;

    /** The author is an email address. */
    record Commit(String id, Instant date, String author, String subject) {
        @Override
        public String toString() {
            return "commit %s (\"%s\")".formatted(id.substring(0, 7), Text.printable(subject));
        }
    }

    private record Blob(String id, int size, String name) {}

    private GitHistory(IsolatedRepository repository) {
        this.repository = repository;
    }

    /** Empty if the tree is in no repository. */
    static Optional<GitHistory> around(Path tree) throws IOException {
        return IsolatedRepository.around(tree).map(GitHistory::new);
    }

    /** Empty if no commit has this name. */
    Optional<Commit> commit(String revision) throws IOException {
        return commits("--max-count=1", "--ignore-missing", "--end-of-options", revision + "^{commit}", "--").stream()
                .findFirst();
    }

    /** HEAD and all its ancestors. */
    List<Commit> all() throws IOException {
        return commits("HEAD", "--");
    }

    /** The commits that changed the tree, from HEAD back, without those that were merged in from other branches. */
    List<Commit> mainLine() throws IOException {
        return commits("--first-parent", "HEAD", "--", ":(literal)" + repository.pathOfTree() + ".");
    }

    /** Those of the main line that added a file whose name, from the top of the tree, starts in this way. */
    List<Commit> adding(String start) throws IOException {
        return parse(text(
                "log",
                COMMIT_FORMAT,
                "--first-parent",
                "-m",
                "--no-renames",
                "--no-patch",
                "--diff-filter=A",
                "HEAD",
                "--",
                repository.pathOfTree() + start + "*"));
    }

    Map<String, String> kernelSources(Commit commit) throws IOException {
        String top = repository.pathOfTree();
        List<Blob> blobs = Stream.of(text("ls-tree", "-r", "-l", "-z", commit.id, "--", top + Handout.KERNEL_FOLDER)
                        .split("\0"))
                .map(FILE::matcher)
                .filter(Matcher::matches)
                .map(file -> new Blob(file.group(1), Integer.parseInt(file.group(2)), file.group(3)))
                .filter(blob -> blob.name.startsWith(top) && Handout.isSource(blob.name))
                .filter(blob -> blob.size <= Handout.LARGEST_SOURCE)
                .limit(Handout.MOST_SOURCES)
                .toList();
        byte[] contents = contentsOf(blobs);
        Map<String, String> sources = new HashMap<>();
        int next = 0;
        for (Blob blob : blobs) {
            // With an empty format, git writes a newline before each file and another after it.
            if (next + blob.size + 2 > contents.length) {
                throw new IOException(Text.printable(blob.name) + " is damaged in " + commit);
            }
            sources.put(
                    blob.name.substring(top.length()),
                    new String(contents, next + 1, blob.size, StandardCharsets.UTF_8));
            next += blob.size + 2;
        }
        return sources;
    }

    private byte[] contentsOf(List<Blob> blobs) throws IOException {
        ByteArrayOutputStream contents = new ByteArrayOutputStream();
        try (ChildProcess git = new ChildProcess(repository.command("cat-file", "--batch="), contents)) {
            try (OutputStream input = git.input()) {
                input.write(blobs.stream()
                        .map(blob -> blob.id + "\n")
                        .collect(Collectors.joining())
                        .getBytes(StandardCharsets.UTF_8));
            }
            if (!git.awaitExit(PATIENCE)) {
                throw new IOException("it did not finish in " + PATIENCE.toSeconds() + " s");
            }
        }
        return contents.toByteArray();
    }

    private List<Commit> commits(String... selection) throws IOException {
        return parse(text(
                Stream.concat(Stream.of("rev-list", COMMIT_FORMAT, "--max-count=" + MOST_COMMITS), Stream.of(selection))
                        .toArray(String[]::new)));
    }

    private static List<Commit> parse(String log) {
        return log.lines()
                .map(COMMIT::matcher)
                .filter(Matcher::matches)
                .map(line -> new Commit(
                        line.group(1),
                        Instant.ofEpochSecond(Long.parseLong(line.group(2))),
                        line.group(3).strip(),
                        line.group(4).strip()))
                .toList();
    }

    private String text(String... arguments) throws IOException {
        return ChildProcess.output(repository.command(arguments), PATIENCE);
    }

    @Override
    public void close() {
        repository.close();
    }
}
