package tandem.difftest.guest.source;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.io.Resources;

/** The bundled xv6, whose sources are in Tandem's jar. A variant brings the files that it changes. */
public record BundledBuild(Optional<String> variant) implements Build {
    /** The same sources as the plain build, with neither the kernel nor its programs using compressed instructions. */
    public static final String UNCOMPRESSED = "rv64ima";

    /** The names of the variants. */
    public static List<String> variants() {
        return Stream.concat(Resources.list("xv6/variants").stream(), Stream.of(UNCOMPRESSED))
                .toList();
    }

    /** The build that has this kernel, if any has. */
    static Optional<Build> of(byte[] kernel) {
        return Stream.concat(
                        Stream.of(Optional.<String>empty()), variants().stream().map(Optional::of))
                .map(BundledBuild::new)
                .filter(build ->
                        build.kernel().filter(own -> Arrays.equals(own, kernel)).isPresent())
                .findFirst()
                .map(Build.class::cast);
    }

    /** Empty if there is no such variant. */
    public Optional<byte[]> kernel() {
        return variant.filter(name -> !name.equals(UNCOMPRESSED))
                .map(name -> find("variants/", name + "/kernel"))
                .orElseGet(() -> find(folder(), "kernel/kernel"));
    }

    public byte[] disk() {
        boolean changesInodes = variant.flatMap(name -> find("variants/" + name + "/changed/", "abi/disk_format.h"))
                .isPresent();
        return Resources.get("xv6/" + (changesInodes ? "variants/fs/" : folder()) + "fs.img");
    }

    private String folder() {
        return variant.filter(UNCOMPRESSED::equals).map(name -> name + "/").orElse("");
    }

    @Override
    public SourceFiles kernelSources() {
        return file -> variant.flatMap(name -> find("variants/" + name + "/changed/", file))
                .or(() -> source(file));
    }

    @Override
    public Optional<Program> program(String name) {
        return find(folder() + "user/", name).flatMap(file -> Program.parse(name, file, BundledBuild::source));
    }

    private static Optional<byte[]> source(String file) {
        return find("source/", file);
    }

    private static Optional<byte[]> find(String folder, String name) {
        return name.matches("\\w[\\w/-]*(\\.\\w+)?") ? Resources.find("xv6/" + folder + name) : Optional.empty();
    }
}
