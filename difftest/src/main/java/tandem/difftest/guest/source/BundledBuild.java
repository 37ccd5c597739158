package tandem.difftest.guest.source;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.io.Resources;

/** The bundled xv6, whose sources are in Tandem's jar. A variant brings the files that it changes. */
public record BundledBuild(Optional<String> variant) implements Build {
    /** The build that has this kernel, if any has. */
    static Optional<Build> of(byte[] kernel) {
        return Stream.concat(
                        Stream.of(Optional.<String>empty()),
                        Resources.list("xv6/variants").stream().map(Optional::of))
                .map(BundledBuild::new)
                .filter(build ->
                        build.kernel().filter(own -> Arrays.equals(own, kernel)).isPresent())
                .findFirst()
                .map(Build.class::cast);
    }

    /** Empty if there is no such variant. */
    public Optional<byte[]> kernel() {
        return variant.isEmpty() ? find("", "kernel/kernel") : find("variants/", variant.get() + "/kernel");
    }

    @Override
    public SourceFiles kernelSources() {
        return file -> variant.flatMap(name -> find("variants/" + name + "/changed/", file))
                .or(() -> source(file));
    }

    @Override
    public Optional<Program> program(String name) {
        return find("user/", name).flatMap(file -> Program.parse(name, file, BundledBuild::source));
    }

    private static Optional<byte[]> source(String file) {
        return find("source/", file);
    }

    private static Optional<byte[]> find(String folder, String name) {
        return name.matches("\\w[\\w/-]*(\\.\\w+)?") ? Resources.find("xv6/" + folder + name) : Optional.empty();
    }
}
