package tandem.difftest.reference.qemu;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import tandem.difftest.io.UserCache;

/** What one QEMU binary has answered, kept in the user's cache if there is one, and in memory in any case. */
final class AnswerCache {
    private static final String FORMAT = "answers-1";

    private final String binary;
    private final Map<String, String> known = new ConcurrentHashMap<>();

    /** The banner tells builds apart where the program is a script that starts another. */
    AnswerCache(String program, String banner) {
        this.binary = identify(program) + " " + banner.lines().findFirst().orElse("");
    }

    private static String identify(String program) {
        try {
            Path file = locate(program).toRealPath();
            return file + " " + Files.size(file) + " "
                    + Files.getLastModifiedTime(file).toMillis();
        } catch (IOException | InvalidPathException e) {
            return program;
        }
    }

    private static Path locate(String program) {
        return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator))
                .map(folder -> Path.of(folder, program))
                .filter(file -> !program.contains(File.separator) && Files.isExecutable(file))
                .findFirst()
                .orElse(Path.of(program));
    }

    /** See {@link Qemu#remember}. */
    <T> T remember(String question, Supplier<String> ask, Function<String, Optional<T>> parse) {
        String heading = binary + "\n" + question + "\n";
        Optional<T> kept = Optional.ofNullable(known.get(question))
                .or(() -> UserCache.recall(FORMAT, heading))
                .flatMap(parse);
        if (kept.isPresent()) {
            return kept.get();
        }
        String answer = ask.get();
        T parsed = parse.apply(answer).orElseThrow(() -> new IllegalStateException(question + ": " + answer));
        known.put(question, answer);
        UserCache.keep(FORMAT, heading, answer);
        return parsed;
    }
}
