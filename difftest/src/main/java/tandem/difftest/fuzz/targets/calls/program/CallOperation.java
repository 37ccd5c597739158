package tandem.difftest.fuzz.targets.calls.program;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;

/**
 * One step of a program, which becomes one or a few system calls. A field that its kind does not use is empty or zero.
 *
 * @param which picks one of the open descriptors or of the children, or one of several ways, by its remainder
 * @param number a size, a count or the flags of open
 */
public record CallOperation(Kind kind, String path, String other, int which, int number) {
    public static final int O_WRONLY = 1;
    public static final int O_RDWR = 2;
    public static final int O_CREATE = 0x200;
    public static final int O_TRUNC = 0x400;

    static final int LARGEST_NUMBER = 1 << 20;
    private static final Pattern PATH = Pattern.compile("[\\w./-]{0,200}");

    /** Those up to CRASH are on files. After that one, the power may fail in any call. */
    public enum Kind {
        OPEN,
        CLOSE,
        READ,
        WRITE,
        FSTAT,
        DUP,
        CREATE,
        READ_FILE,
        LINK,
        UNLINK,
        MKDIR,
        MKNOD,
        CHDIR,
        SYMLINK,
        OPEN_LINK,
        READ_TO_BAD_ADDRESS,
        WRITE_FROM_BAD_ADDRESS,
        WRITE_IN_CHILD,
        CREATE_MANY,
        LINK_MANY,
        CRASH,
        FORK_EXITING,
        FORK_BLOCKED,
        FORK_ORPHANING,
        KILL,
        WAIT,
        SLEEP,
        KILL_SPINNER,
        EXEC,
        EXEC_MALFORMED,
        STREAM,
        BREAK_PIPE,
        ODD_CALL,
        TOGETHER,
        RUN_OUT_OF_DESCRIPTORS,
        RUN_OUT_OF_FILES,
        RUN_OUT_OF_PROCESSES,
        RUN_OUT_OF_MEMORY;

        public boolean isOnFiles() {
            return compareTo(CRASH) <= 0;
        }

        @JsonValue
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public CallOperation {
        if (!PATH.matcher(path).matches() || !PATH.matcher(other).matches()) {
            throw new IllegalArgumentException("a path has at most 200 letters, digits, dots, hyphens and slashes");
        } else if (!Collections.disjoint(List.of((path + "/" + other).split("/", -1)), CallAgent.OWN_FILES)) {
            throw new IllegalArgumentException("the names init and console are Tandem's own");
        } else if (which < 0 || number < 0 || number > LARGEST_NUMBER) {
            throw new IllegalArgumentException(
                    "which and number are not negative, and number is at most " + LARGEST_NUMBER);
        }
    }

    public static CallOperation on(Kind kind, String path, int number) {
        return new CallOperation(kind, path, "", 0, number);
    }

    public static CallOperation of(Kind kind, int which, int number) {
        return new CallOperation(kind, "", "", which, number);
    }

    /** Those that do the same with less. */
    Stream<CallOperation> simpler() {
        if (kind == Kind.RUN_OUT_OF_MEMORY) {
            return Stream.of(of(Kind.RUN_OUT_OF_PROCESSES, 0, 0), of(Kind.RUN_OUT_OF_FILES, 0, 0));
        }
        boolean isSize = kind != Kind.OPEN && kind != Kind.MKNOD && kind != Kind.ODD_CALL;
        IntStream numbers = isSize ? IntStream.of(0, 1, number / 2, number * 7 / 8) : IntStream.of(number & ~O_TRUNC);
        return Stream.concat(
                numbers.filter(less -> less < number)
                        .distinct()
                        .mapToObj(less -> new CallOperation(kind, path, other, which, less)),
                Stream.of(new CallOperation(kind, plain(path), plain(other), which, number))
                        .filter(plain -> !plain.equals(this)));
    }

    private static String plain(String path) {
        return path.replaceAll("/+", "/").replaceAll("(?<![^/])\\./(?=.)|(?<=.)/$", "");
    }

    int complexity() {
        return path.length() + other.length() + number + (kind == Kind.RUN_OUT_OF_MEMORY ? 1 : 0);
    }
}
