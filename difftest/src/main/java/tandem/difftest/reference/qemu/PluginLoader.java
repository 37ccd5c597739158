package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.zip.CRC32;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.Resources;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.UserCache;
import tandem.emulator.BadInputException;

/** Finds a build of the plugin that loads here: the shipped one, the one in the user's cache, or a new one. */
final class PluginLoader {
    private static final String FILE = "libtandem.so";
    private static final String SOURCE = "plugin/source";
    private static final Duration COMPILING_TIME = Duration.ofMinutes(2);

    private PluginLoader() {}

    /** Gives {@code start} each build in turn, for as long as it blames the file. */
    static <T> T load(Function<Path, T> start) {
        // Shared memory is often mounted noexec, so the plugin goes with the ordinary temporary files.
        try (ScratchFolder scratch = ScratchFolder.create()) {
            return start.apply(scratch.write(FILE, Resources.get("plugin/" + FILE)));
        } catch (PluginException refusal) {
            if (!refusal.blamesTheFile()) {
                throw refusal;
            }
            try {
                return loadOwnBuild(start);
            } catch (IOException | BadInputException e) {
                throw new PluginException(
                        refusal.obstacle() + "; nor can it be compiled here: " + e.getMessage(), true);
            }
        }
    }

    private static <T> T loadOwnBuild(Function<Path, T> start) throws IOException {
        Path cached = UserCache.folder("plugin-" + fingerprint()).resolve(FILE);
        if (Files.exists(cached)) {
            try {
                return start.apply(cached);
            } catch (PluginException refusal) {
                // Another host that shares this home may have compiled it.
                if (!refusal.blamesTheFile()) {
                    throw refusal;
                }
            }
        }
        AtomicFile.write(cached, compile());
        return start.apply(cached);
    }

    /** Of the plugin's sources and this host. */
    static String fingerprint() {
        CRC32 hash = new CRC32();
        Resources.list(SOURCE).forEach(name -> hash.update(source(name)));
        hash.update(source("arguments"));
        return System.getProperty("os.arch") + "-" + Long.toHexString(hash.getValue());
    }

    private static byte[] source(String name) {
        return Resources.get(SOURCE + "/" + name);
    }

    /** The plugin calls functions of the QEMU that will load it. Apple's linker must be told to leave them open. */
    static List<String> linkerFlags(String system) {
        return system.startsWith("Mac") ? List.of("-undefined", "dynamic_lookup") : List.of("-ldl");
    }

    private static byte[] compile() throws IOException {
        String compiler = System.getenv().getOrDefault("CC", "").strip();
        List<String> command = new ArrayList<>(List.of((compiler.isEmpty() ? "cc" : compiler).split(" +")));
        try (ScratchFolder scratch = ScratchFolder.create()) {
            Map<String, String> paths = new HashMap<>();
            for (String name : Resources.list(SOURCE)) {
                paths.put(name, scratch.write(name, source(name)).toString());
            }
            command.addAll(List.of("-o", scratch.resolve(FILE).toString()));
            new String(source("arguments"), StandardCharsets.UTF_8)
                    .lines()
                    .forEach(argument -> command.add(paths.getOrDefault(argument, argument)));
            command.addAll(linkerFlags(System.getProperty("os.name")));
            ChildProcess.output(command, COMPILING_TIME);
            return Files.readAllBytes(scratch.resolve(FILE));
        } catch (IOException e) {
            throw new IOException(command.get(0) + ": " + e.getMessage(), e);
        }
    }
}
