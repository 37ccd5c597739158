package tandem.difftest.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import tandem.difftest.grade.Assignment;
import tandem.difftest.grade.CourseGrader;
import tandem.difftest.grade.DiskOwner;
import tandem.difftest.grade.Grader;
import tandem.difftest.grade.Submission;
import tandem.difftest.grade.TreeCopy;
import tandem.difftest.grade.TreeGrade;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The trees of a class, each opened as the guest's flags say. */
final class Submissions {
    private final GuestOptions flags;
    private final List<String> names = new ArrayList<>();
    private final Board board;

    /** The shell turns "--xv6 class/*" into one tree for the flag and the rest after it, so that one counts too. */
    Submissions(GuestOptions flags, List<String> trees, Consumer<String> notices) {
        if (flags.kernel != null || flags.variant != null) {
            throw new BadInputException("--kernel and --variant name one kernel, and cannot go with a list of trees");
        }
        this.flags = flags;
        this.board = flags.boardWithoutTree();
        Map<Object, String> firstNames = new HashMap<>();
        Stream.concat(Stream.ofNullable(flags.tree).map(Path::toString), trees.stream())
                .forEach(name -> {
                    String first = firstNames.putIfAbsent(identity(name), name);
                    if (first == null) {
                        names.add(name);
                    } else {
                        notices.accept(name + (name.equals(first) ? " is named twice" : " is the same as " + first)
                                + ", and counts once.");
                    }
                });
    }

    private static Object identity(String name) {
        try {
            return name.isEmpty() ? name : Path.of(name).toRealPath();
        } catch (IOException | InvalidPathException e) {
            return name;
        }
    }

    /** The one kernel that the flags name. */
    static Submission named(GuestOptions flags, CommonOptions common) {
        Guest guest = flags.guest(common);
        Optional<Path> tree = Optional.ofNullable(flags.tree);
        return new Submission(
                tree.map(Path::toString).orElse(guest.kernel().name()),
                guest,
                flags.board(),
                tree.map(top -> new Xv6Tree(top).lab()).orElse(""),
                flags.disk != null ? DiskOwner.GIVEN : tree.isPresent() ? DiskOwner.TREE : DiskOwner.BUNDLED,
                List.of());
    }

    List<String> names() {
        return names;
    }

    /** The user's files, which no output may replace. */
    List<Path> files() {
        Stream<Path> ofTrees =
                names.stream().flatMap(name -> path(name).stream()).flatMap(Submissions::filesIn);
        return Stream.concat(ofTrees, Stream.of(flags.disk).filter(Objects::nonNull))
                .toList();
    }

    private static Stream<Path> filesIn(Path tree) {
        return TreeCopy.isZip(tree)
                ? Stream.of(tree)
                : Stream.of(tree.resolve("kernel/kernel"), tree.resolve("fs.img"));
    }

    private static Optional<Path> path(String name) {
        try {
            return Optional.of(Path.of(name));
        } catch (InvalidPathException e) {
            return Optional.empty();
        }
    }

    /** By Tandem's own checks. A folder is used where it is. */
    TreeGrade grade(String name, Assignment assignment, RunControl control) {
        Path source = source(name);
        if (!TreeCopy.isZip(source)) {
            return Grader.grade(open(name, source, control), assignment, control);
        } else if (!flags.build) {
            throw new BadInputException("a zip file must be built, so it needs --build");
        }
        try (TreeCopy copy = new TreeCopy(source)) {
            return Grader.grade(open(name, copy.top(), control), assignment, control);
        }
    }

    /** By the course's script, in a copy. */
    TreeGrade grade(String name, CourseGrader course, RunControl control) {
        try (TreeCopy copy = new TreeCopy(source(name))) {
            return course.grade(name, copy, () -> open(name, copy.top(), control), control);
        }
    }

    private static Path source(String name) {
        return path(name)
                .filter(path -> !name.isEmpty() && (Files.isDirectory(path) || TreeCopy.isZip(path)))
                .orElseThrow(() -> new BadInputException(
                        name.indexOf('\uFFFD') < 0
                                ? "this is not a folder or a zip file"
                                : "this name is not valid in the locale's encoding; rename it, or set LC_ALL=C.UTF-8"));
    }

    private Submission open(String name, Path top, RunControl control) {
        Xv6Tree tree = new Xv6Tree(top, Optional.ofNullable(flags.disk));
        if (flags.build) {
            tree.build(control);
        }
        // Reading a pipe or a terminal might never end, whatever the time limit.
        filesIn(top)
                .filter(file -> Files.exists(file) && !Files.isRegularFile(file))
                .forEach(file -> {
                    throw new BadInputException(file + ": this is not a regular file");
                });
        Guest guest = tree.guest().withPrompts(flags.prompts);
        DiskOwner owner = flags.disk == null ? DiskOwner.TREE : DiskOwner.GIVEN;
        return flags.memory == null
                ? new Submission(name, guest, board.withRam(tree.ramBytes()), tree.lab(), owner, tree.notices())
                : new Submission(
                        name,
                        guest,
                        board,
                        tree.lab(),
                        owner,
                        tree.staleness().stream().toList());
    }
}
