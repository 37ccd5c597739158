package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;

/** The files that the build puts into Tandem's jar: the bundled xv6, the plugin and templates. */
public final class Resources {
    private Resources() {}

    public static Optional<byte[]> find(String name) {
        try (InputStream in = Resources.class.getResourceAsStream("/tandem/" + name)) {
            return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static byte[] get(String name) {
        return find(name).orElseThrow(() -> new IllegalStateException("this build of Tandem lacks " + name));
    }

    /** The names in a folder. The build writes them into its file "index". */
    public static List<String> list(String folder) {
        return new String(get(folder + "/index"), StandardCharsets.UTF_8)
                .lines()
                .toList();
    }
}
