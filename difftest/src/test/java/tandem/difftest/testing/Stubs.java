package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Shell scripts that stand in for the programs of another system. */
public final class Stubs {
    private Stubs() {}

    public static Path write(Path file, String script) throws IOException {
        Files.createDirectories(file.getParent());
        Files.deleteIfExists(file);
        Files.writeString(file, "#!/bin/sh\n" + script + "\n");
        assertThat(file.toFile().setExecutable(true)).isTrue();
        return file;
    }

    /** Links these programs of the host into a folder, which is then a PATH with no others. */
    public static Path toolsIn(Path folder, String names) {
        Shell.run("mkdir -p \"$1\" && for tool in $2; do ln -s \"$(command -v $tool)\" \"$1\"; done", folder, names)
                .expectExit(0);
        return folder;
    }

    /** JUnit would warn of each link that it deletes. */
    public static void removeLinksIn(Path folder) {
        Shell.run("find \"$1\" -type l -delete", folder).expectExit(0);
    }
}
