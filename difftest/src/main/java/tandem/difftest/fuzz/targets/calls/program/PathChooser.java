package tandem.difftest.fuzz.targets.calls.program;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Picks paths for one program. It remembers roughly what the program has made, so that most operations meet something.
 * It need not be right, since the model decides what each call should do.
 */
final class PathChooser {
    /** The third has 14 characters, which is all that a directory holds, and the fourth is cut to the third. */
    private static final List<String> NAMES = List.of("a", "b", "fourteen_chars", "fourteen_chars_and_more", "c", "d");

    private static final int LONGEST = 127;
    private static final int DEEPEST = 4;

    private final Random random;
    private final List<String> directories = new ArrayList<>();
    private final List<String> files = new ArrayList<>();
    private String current = "";

    PathChooser(Random random) {
        this.random = random;
    }

    /** The newer ones are likelier. */
    private String recent(List<String> paths) {
        return paths.get(paths.size() - 1 - (random.nextBoolean() ? 0 : random.nextInt(paths.size())));
    }

    private String fresh() {
        String parent = directories.isEmpty() || random.nextInt(3) == 0 ? current : recent(directories);
        String path = parent + "/" + NAMES.get(random.nextInt(NAMES.size()));
        return path.split("/", -1).length > DEEPEST + 1 ? path.substring(parent.length()) : path;
    }

    String newFile() {
        files.add(fresh());
        return spelled(files.get(files.size() - 1));
    }

    String newDirectory() {
        directories.add(fresh());
        return spelled(directories.get(directories.size() - 1));
    }

    /** As a symbolic link's target must be, since kernels differ on where a relative one starts. */
    String absolute() {
        return files.isEmpty() || random.nextInt(5) == 0
                ? (directories.isEmpty() || random.nextBoolean() ? fresh() : recent(directories))
                : recent(files);
    }

    /** Mostly a file, and otherwise anything. */
    String file() {
        return random.nextInt(6) == 0 ? any() : spelled(absolute());
    }

    private String any() {
        return switch (random.nextInt(8)) {
            case 0, 1, 2 -> "..";
            case 3 -> ".";
            case 4 -> random.nextBoolean() ? "/" : "";
            case 5 -> spelled(absolute()) + (random.nextBoolean() ? "/." : "/..");
            default -> spelled(directories.isEmpty() ? fresh() : recent(directories));
        };
    }

    String toEnter() {
        if (directories.isEmpty() || random.nextInt(4) == 0) {
            return any();
        }
        String path = recent(directories);
        String spelling = spelled(path);
        current = path;
        return spelling;
    }

    /** The working directory, and then each one above it. */
    List<String> upwards() {
        return Stream.iterate(current, path -> !path.isEmpty(), path -> path.substring(0, path.lastIndexOf('/')))
                .toList();
    }

    String toRemove(boolean prefersDirectory) {
        List<String> paths = files.isEmpty() || (prefersDirectory && random.nextInt(4) > 0) ? directories : files;
        if (paths.isEmpty() || random.nextInt(10) == 0) {
            return any();
        }
        String path = recent(paths);
        paths.remove(path);
        return path.equals(current) || current.startsWith(path + "/") ? path : spelled(path);
    }

    /** One of the many ways to write a path. */
    private String spelled(String absolute) {
        String path = absolute.startsWith(current + "/") && random.nextInt(4) > 0
                ? absolute.substring(current.length() + 1)
                : absolute;
        return switch (random.nextInt(40)) {
            case 0 -> path + "/";
            case 1 -> absolute.replace("/", "//");
            case 2 -> path.replace("/", "/./");
            case 3 -> "/.." + absolute;
            case 4 -> "/".repeat(Math.max(0, LONGEST + random.nextInt(2) - absolute.length())) + absolute;
            default -> path;
        };
    }
}
