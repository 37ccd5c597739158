package tandem.difftest.guest.handout;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/**
 * The tree that a student started from.
 *
 * @param description how reports name it
 * @param kernelSources the text of each source file of the kernel, by a name such as {@code kernel/vm.c}
 * @param build its kernel, if it is a folder in which that has been built. It has no disk, because the test programs
 *     of some labs cannot be linked until the lab is solved.
 */
public record Handout(String description, Map<String, String> kernelSources, Optional<Guest> build) {
    static final String KERNEL_FOLDER = "kernel/";
    static final int MOST_SOURCES = 500;
    static final int LARGEST_SOURCE = 256 << 10;

    /** The folder of this name, or else that revision in the git history of the student's tree. */
    public static Handout named(String name, Optional<Path> tree) {
        if (Files.isDirectory(Path.of(name))) {
            return inFolder(Path.of(name));
        }
        String noFolder = "--handout %s: there is no such folder, and ".formatted(name);
        try (GitHistory history = GitHistory.around(tree.orElseThrow(
                        () -> new BadInputException(noFolder + "a git revision needs the tree that --xv6 names")))
                .orElseThrow(() -> new BadInputException(noFolder + "the tree is in no git repository"))) {
            GitHistory.Commit commit = history.commit(name)
                    .orElseThrow(() -> new BadInputException(noFolder + "the tree's git history has no such revision"));
            return new Handout(commit.toString(), history.kernelSources(commit), Optional.empty()).withKernel();
        } catch (IOException e) {
            throw new BadInputException(noFolder + "git could not read the tree's history: " + e.getMessage(), e);
        }
    }

    /** Two handouts with the same fingerprint lead to the same reports. */
    public String fingerprint() {
        int kernel = build.map(guest -> Arrays.hashCode(guest.kernel().bytes())).orElse(0);
        return "%08x%08x".formatted(kernelSources.hashCode(), kernel);
    }

    public ChangedLines changesIn(Guest guest) {
        return new ChangedLines(kernelSources, guest.kernelSource()::text);
    }

    private static Handout inFolder(Path top) {
        Optional<Guest> build = Optional.of(top.resolve(KERNEL_FOLDER + "kernel"))
                .filter(Files::isRegularFile)
                .map(Guest::ofKernel);
        return new Handout(top.toString(), kernelSourcesIn(top), build).withKernel();
    }

    private Handout withKernel() {
        if (kernelSources.isEmpty()) {
            throw new BadInputException(
                    "--handout takes an xv6 tree, but %s has no C files in %s".formatted(description, KERNEL_FOLDER));
        }
        return this;
    }

    static Map<String, String> kernelSourcesIn(Path top) {
        Path folder = top.resolve(KERNEL_FOLDER);
        Map<String, String> sources = new HashMap<>();
        try (Stream<Path> paths = Files.isDirectory(folder) ? Files.walk(folder) : Stream.empty()) {
            paths.filter(path -> isSource(path.toString()) && Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS))
                    .filter(path -> path.toFile().length() <= LARGEST_SOURCE)
                    .limit(MOST_SOURCES)
                    .forEach(path -> sources.put(
                            top.relativize(path).toString(),
                            new String(UserFiles.read(path, "source file", LARGEST_SOURCE), StandardCharsets.UTF_8)));
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot list the kernel's sources", e);
        } catch (UncheckedIOException e) {
            throw UserFiles.failure(folder, "cannot list the kernel's sources", new IOException(e.getMessage(), e));
        }
        return sources;
    }

    static boolean isSource(String name) {
        return name.endsWith(".c") || name.endsWith(".h") || name.endsWith(".S");
    }
}
