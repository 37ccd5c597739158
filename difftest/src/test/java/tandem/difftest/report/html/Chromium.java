package tandem.difftest.report.html;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;

/** A real browser, without a window or a network. */
final class Chromium {
    private Chromium() {}

    /** The document as the browser holds it once the page's script has run. */
    static String load(Path page) throws IOException {
        try (ScratchFolder profile = ScratchFolder.create()) {
            List<String> command = new ArrayList<>(List.of(
                    program(),
                    "--headless",
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--user-data-dir=" + profile.resolve("profile")));
            if (System.getProperty("user.name").equals("root")) {
                command.add("--no-sandbox");
            }
            command.addAll(List.of("--dump-dom", page.toUri().toString()));
            return ChildProcess.output(command, Duration.ofMinutes(2));
        }
    }

    /** Chrome comes first, since on Ubuntu the others are a snap, which has a /tmp of its own. */
    private static String program() {
        return Stream.of("google-chrome", "chromium", "chromium-browser")
                .flatMap(name -> Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .map(folder -> Path.of(folder, name)))
                .filter(Files::isExecutable)
                .findFirst()
                .orElseThrow(() -> new AssertionError("no google-chrome, chromium or chromium-browser is on the PATH"))
                .toString();
    }
}
