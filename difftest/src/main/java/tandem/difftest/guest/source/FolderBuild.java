package tandem.difftest.guest.source;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Pattern;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/**
 * A build in a folder of the user's. As for make, a source is unchanged if it is no newer than what was made from it.
 * The names come from a file that may be a stranger's, so only source files inside the folder are read.
 */
public final class FolderBuild implements Build {
    private static final Pattern SOURCE = Pattern.compile(".*\\.(c|h|S|s|inc|cc|cpp|hpp|rs|zig)");
    private static final int LARGEST_SOURCE = 4 << 20;
    private static final int LARGEST_PROGRAM = 16 << 20;
    private static final FileTime NEVER = FileTime.fromMillis(Long.MIN_VALUE);

    private final Path top;
    private final FileTime linked;
    private final FileTime copied;

    private FolderBuild(Path top, FileTime linked, FileTime copied) {
        this.top = top;
        this.linked = linked;
        this.copied = copied;
    }

    /**
     * Empty if the kernel's file has changed since it was read.
     *
     * @param copied when the folder was copied, if that lost the order of its files' times
     */
    public static Optional<Build> of(Path top, Path kernelFile, Executable kernel, Optional<FileTime> copied) {
        return read(kernelFile, kernel.bytes().length)
                .filter(bytes -> Arrays.equals(bytes, kernel.bytes()))
                .flatMap(same -> modified(kernelFile))
                .map(linked -> new FolderBuild(top, linked, copied.orElse(NEVER)));
    }

    @Override
    public SourceFiles kernelSources() {
        return sourcesAsOf(linked);
    }

    @Override
    public Optional<Program> program(String name) {
        return inside("user/_" + name)
                .flatMap(path -> modified(path)
                        .flatMap(time -> read(path, LARGEST_PROGRAM)
                                .flatMap(file -> Program.parse(name, file, sourcesAsOf(time)))));
    }

    private SourceFiles sourcesAsOf(FileTime built) {
        FileTime latest = built.compareTo(copied) > 0 ? built : copied;
        return file -> inside(file)
                .filter(path -> SOURCE.matcher(path.toString()).matches())
                .filter(path -> modified(path)
                        .filter(time -> time.compareTo(latest) <= 0)
                        .isPresent())
                .flatMap(path -> read(path, LARGEST_SOURCE));
    }

    private Optional<Path> inside(String name) {
        try {
            Path path = top.resolve(name).toRealPath();
            return path.startsWith(top.toRealPath()) ? Optional.of(path) : Optional.empty();
        } catch (IOException | InvalidPathException e) {
            return Optional.empty();
        }
    }

    private static Optional<FileTime> modified(Path file) {
        try {
            return Optional.of(Files.getLastModifiedTime(file));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** Never a pipe or a device, whose reading might not end. */
    private static Optional<byte[]> read(Path file, int limit) {
        try {
            return Files.isRegularFile(file) ? Optional.of(UserFiles.read(file, "file", limit)) : Optional.empty();
        } catch (BadInputException e) {
            return Optional.empty();
        }
    }
}
