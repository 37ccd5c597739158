package tandem.difftest.testing;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.cli.Main;

/** Runs Tandem in a JVM of its own, for the tests that need a working folder or a signal. */
public final class OwnProcess {
    private OwnProcess() {}

    /** The JVM takes the place of the shell, so it has the process's id. */
    public static List<String> command(Path folder, Object... arguments) {
        Stream<Object> start = Stream.of(
                "bash",
                "-c",
                "cd \"$0\" && exec \"$@\"",
                folder,
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName());
        return Stream.concat(start, Stream.of(arguments)).map(String::valueOf).toList();
    }

    public static Cli runIn(Path folder, Object... arguments) {
        return Shell.run("\"$@\"", command(folder, arguments).toArray());
    }
}
