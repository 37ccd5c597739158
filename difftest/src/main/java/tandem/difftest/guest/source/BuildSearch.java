package tandem.difftest.guest.source;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.dwarf.DebugInfo;
import tandem.emulator.elf.Executable;

/** Finds the build of a kernel that came without its tree. */
public final class BuildSearch {
    private static final Path IN_TREE = Path.of("kernel", "kernel");
    private static final Path HERE = Path.of("").toAbsolutePath();

    private BuildSearch() {}

    /** For a kernel's own file: the tree that it lies in, or else the folder that it was compiled in. */
    public static Build around(Path file, Executable kernel) {
        Path path = file.toAbsolutePath().normalize();
        Path top = path.endsWith(IN_TREE) ? path.resolve("../..").normalize() : compiledIn(kernel);
        return FolderBuild.of(top, file, kernel, Optional.empty()).orElse(Build.NONE);
    }

    /** For a copy, as in a recording: a build that still has the very same kernel. */
    public static Build matching(Executable kernel) {
        return Stream.of(compiledIn(kernel), HERE)
                .flatMap(top -> FolderBuild.of(top, top.resolve(IN_TREE), kernel, Optional.empty()).stream())
                .findFirst()
                .or(() -> BundledBuild.of(kernel.bytes()))
                .orElse(Build.NONE);
    }

    private static Path compiledIn(Executable kernel) {
        try {
            return HERE.resolve(DebugInfo.of(kernel).folder());
        } catch (InvalidPathException e) {
            return HERE;
        }
    }
}
