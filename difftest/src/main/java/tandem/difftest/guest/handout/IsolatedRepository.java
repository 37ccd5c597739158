package tandem.difftest.guest.handout;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.io.ScratchFolder;

/**
 * A scratch git repository that has the history of a student's repository, and nothing else of it.
 *
 * <p>A repository's configuration, attributes and hooks can make git run any program, so git is never started in the
 * student's. The scratch repository gets a copy of its refs, and borrows its objects as an alternate object store,
 * which git only reads.
 */
final class IsolatedRepository implements AutoCloseable {
    private static final String GIT_FILE_PREFIX = "gitdir:";
    private static final int LARGEST_FILE = 4 << 20;
    private static final int MOST_REFS = 2000;

    private final ScratchFolder scratch = ScratchFolder.create();
    private final String pathOfTree;

    private IsolatedRepository(String pathOfTree) {
        this.pathOfTree = pathOfTree;
    }

    /** Empty if neither this folder nor any above it is the top of a repository. */
    static Optional<IsolatedRepository> around(Path folder) throws IOException {
        Path tree = folder.toRealPath();
        for (Path top = tree; top != null; top = top.getParent()) {
            if (Files.exists(top.resolve(".git"))) {
                IsolatedRepository repository =
                        new IsolatedRepository(top.equals(tree) ? "" : top.relativize(tree) + "/");
                try {
                    repository.borrowFrom(gitFolderOf(top));
                } catch (IOException | UncheckedIOException e) {
                    repository.close();
                    throw new IOException("cannot read " + top.resolve(".git"), e);
                }
                return Optional.of(repository);
            }
        }
        return Optional.empty();
    }

    /** In a linked worktree or a submodule, .git is a file that names the folder. */
    private static Path gitFolderOf(Path top) throws IOException {
        Path git = top.resolve(".git");
        return textOf(git)
                .filter(text -> text.startsWith(GIT_FILE_PREFIX))
                .map(text ->
                        top.resolve(text.substring(GIT_FILE_PREFIX.length()).strip()))
                .orElse(git);
    }

    private void borrowFrom(Path git) throws IOException {
        Path common = textOf(git.resolve("commondir")).map(git::resolve).orElse(git);
        Files.createDirectories(scratch.resolve("refs"));
        Files.createDirectories(scratch.resolve("objects/info"));
        Files.writeString(
                scratch.resolve("objects/info/alternates"),
                common.resolve("objects").toRealPath() + "\n");
        copy(git, "HEAD");
        copy(common, "packed-refs");
        copy(common, "shallow");
        try (Stream<Path> refs = Files.walk(common.resolve("refs"))) {
            for (Path ref : refs.limit(MOST_REFS).toList()) {
                copy(common, common.relativize(ref).toString());
            }
        }
    }

    private void copy(Path from, String name) throws IOException {
        if (isSmallFile(from.resolve(name))) {
            Path target = scratch.resolve(name);
            Files.createDirectories(target.resolveSibling(""));
            Files.write(target, Files.readAllBytes(from.resolve(name)));
        }
    }

    private static Optional<String> textOf(Path file) throws IOException {
        return isSmallFile(file)
                ? Optional.of(new String(Files.readAllBytes(file), StandardCharsets.UTF_8).strip())
                        .filter(text -> text.indexOf('\0') < 0)
                : Optional.empty();
    }

    /** A link could lead anywhere, and the reading of a pipe might not end. */
    private static boolean isSmallFile(Path file) throws IOException {
        return Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS) && Files.size(file) <= LARGEST_FILE;
    }

    /** Where the tree lies in the repository, with a final slash. It is empty if the tree is the whole repository. */
    String pathOfTree() {
        return pathOfTree;
    }

    /** The command line that runs git on the scratch repository. */
    List<String> command(String... arguments) {
        return Stream.concat(
                        Stream.of(
                                "git",
                                "-C",
                                scratch.resolve("").toString(),
                                "--git-dir=.",
                                "--no-replace-objects",
                                "-c",
                                "log.showSignature=false",
                                "-c",
                                "log.showRoot=true"),
                        Stream.of(arguments))
                .toList();
    }

    @Override
    public void close() {
        scratch.close();
    }
}
