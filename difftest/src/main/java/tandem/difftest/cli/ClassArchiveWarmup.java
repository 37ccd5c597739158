package tandem.difftest.cli;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.stream.Stream;
import tandem.difftest.io.ScratchFolder;

/**
 * Runs the usual commands on a small guest and drops their results. The launcher has the JVM archive the classes that
 * this loads, so that real commands start sooner.
 */
public final class ClassArchiveWarmup {
    private ClassArchiveWarmup() {}

    public static void main(String[] unused) {
        try (ScratchFolder files = ScratchFolder.create()) {
            String recording = files.resolve("recording").toString();
            run("run", "--memory", "8M", "--cmd", "lazytests", "--json");
            run("diff", "--memory", "8M", "--cmd", "echo hi", "--record", recording);
            run("check", recording, "--json");
        }
    }

    private static void run(String... arguments) {
        PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
        Main.run(
                Stream.concat(Stream.of(arguments), Stream.of("--timeout", "20s"))
                        .toList(),
                nowhere,
                nowhere);
    }
}
