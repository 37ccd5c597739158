package tandem.difftest.grade;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** The files of a handout that students may not change: its grading script, its test programs and their data. */
public final class CourseFiles {
    private static final String SCRIPT_PREFIX = "grade-lab-";
    private static final int LARGEST_FILE = 16 << 20;

    /**
     * A program that a script merely runs may be the very one that the student has to write, so only these are taken
     * for the course's.
     */
    private static final Pattern OWN = Pattern.compile("gradelib\\.py|conf/lab\\.mk|README"
            + "|user/(\\w*test\\w*|bigfile|sandbox|secret|trace)\\.c|user/[\\w-]+\\.(sh|txt)");

    private final String lab;
    private final String script;
    private final Map<String, byte[]> files = new TreeMap<>();

    /** {@code extra} names more of them, from the top of the handout. */
    public CourseFiles(Path handout, List<String> extra) {
        if (!Files.isDirectory(handout)) {
            throw new BadInputException(
                    handout + ": no such folder; --handout takes the tree that the class was given");
        }
        List<String> names = namesIn(handout);
        List<String> scripts = names.stream()
                .filter(name -> name.matches(SCRIPT_PREFIX + "\\w+"))
                .toList();
        String named = SCRIPT_PREFIX + new Xv6Tree(handout).lab();
        if (!scripts.contains(named) && scripts.size() != 1) {
            throw new BadInputException(handout
                    + (scripts.isEmpty()
                            ? ": this handout has no grading script, such as grade-lab-cow"
                            : ": this handout has several grading scripts; set LAB in its conf/lab.mk to choose one"));
        }
        this.script = scripts.contains(named) ? named : scripts.get(0);
        this.lab = script.substring(SCRIPT_PREFIX.length());
        Stream.of(
                        Stream.of(script),
                        names.stream().filter(OWN.asMatchPredicate()),
                        extra.stream().map(CourseFiles::inside))
                .flatMap(some -> some)
                .forEach(
                        name -> files.put(name, UserFiles.read(handout.resolve(name), "handout's file", LARGEST_FILE)));
    }

    private static List<String> namesIn(Path handout) {
        try (Stream<Path> paths = Files.walk(handout, 2, FileVisitOption.FOLLOW_LINKS)) {
            return paths.filter(Files::isRegularFile)
                    .map(path -> handout.relativize(path).toString())
                    .toList();
        } catch (IOException e) {
            throw UserFiles.failure(handout, "cannot read the handout", e);
        }
    }

    private static String inside(String name) {
        Path path = Path.of(name).normalize();
        if (path.isAbsolute() || path.startsWith("..")) {
            throw new BadInputException(
                    "--handout-file takes a path from the top of the handout, such as user/check.c, and not " + name);
        }
        return path.toString();
    }

    String lab() {
        return lab;
    }

    String script() {
        return script;
    }

    String scriptText() {
        return new String(Objects.requireNonNull(files.get(script)), StandardCharsets.UTF_8);
    }

    /** Puts them in place of the student's, and gives a sentence on those that differed, and one on those it lacked. */
    List<String> placeIn(Path top) {
        List<String> changed = new ArrayList<>();
        List<String> missing = new ArrayList<>();
        files.forEach((name, bytes) -> {
            Path file = top.resolve(name);
            try {
                if (!Files.exists(file)) {
                    missing.add(name);
                } else if (Files.size(file) > LARGEST_FILE
                        || !lines(Files.readAllBytes(file)).equals(lines(bytes))) {
                    changed.add(name);
                }
                Files.createDirectories(file.getParent());
                Files.write(file, bytes);
            } catch (IOException e) {
                throw UserFiles.failure(Path.of(name), "cannot put the handout's file in its place", e);
            }
        });
        top.resolve(script).toFile().setExecutable(true);
        return Stream.concat(
                        sentence("These differed from the handout's, which were used instead: ", changed),
                        sentence("These were missing, and were taken from the handout: ", missing))
                .toList();
    }

    /** Git on Windows changes the ends of lines, which is no change of the student's. */
    private static List<String> lines(byte[] bytes) {
        return new String(bytes, StandardCharsets.ISO_8859_1).lines().toList();
    }

    private static Stream<String> sentence(String start, List<String> names) {
        return names.isEmpty() ? Stream.of() : Stream.of(start + String.join(", ", names) + ".");
    }
}
