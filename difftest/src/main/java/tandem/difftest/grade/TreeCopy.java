package tandem.difftest.grade;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.Text;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** A submission in a scratch folder, from a folder or a zip file. Nothing is ever written outside that folder. */
public final class TreeCopy implements AutoCloseable {
    private static final int MOST_FILES = 20_000;
    private static final long MOST_BYTES = 512L << 20;
    private static final int DEEPEST_TOP = 3;
    private static final Set<String> LEFT_OUT = Set.of(".git", "__MACOSX", "__pycache__");

    private final ScratchFolder scratch = ScratchFolder.create();
    private final Path root = scratch.resolve("tree");
    private final List<String> notes = new ArrayList<>();
    private final Path top;
    private int files;
    private long bytes;

    public TreeCopy(Path source) {
        try {
            Files.createDirectory(root);
            if (isZip(source)) {
                unzip(source);
            } else {
                copy(source.toRealPath());
            }
            this.top = findTop();
        } catch (IOException e) {
            close();
            throw UserFiles.failure(source, isZip(source) ? "cannot unpack this zip file" : "cannot copy this tree", e);
        } catch (BadInputException e) {
            close();
            throw e;
        }
    }

    public static boolean isZip(Path path) {
        return Files.isRegularFile(path)
                && path.toString().toLowerCase(Locale.ROOT).endsWith(".zip");
    }

    /** The folder that has the Makefile. */
    public Path top() {
        return top;
    }

    /** A place beside the tree, for a file that is not the student's. */
    Path beside(String name) {
        return scratch.resolve(name);
    }

    List<String> notes() {
        return notes;
    }

    private void unzip(Path file) throws IOException {
        // This is for the names that are not marked as UTF-8. It reads any bytes, and the build needs only ASCII names.
        try (ZipFile zip = new ZipFile(file.toFile(), Charset.forName("IBM437"))) {
            for (ZipEntry entry : Collections.list(zip.entries())) {
                String name = entry.getName().replace('\\', '/');
                List<String> parts = List.of(name.split("/", -1));
                if (name.startsWith("/") || parts.contains("..") || name.matches("(?s)[A-Za-z]:.*")) {
                    throw new BadInputException("the zip file has a path that leads outside it: " + Text.oneLine(name));
                } else if (!name.endsWith("/") && Collections.disjoint(parts, LEFT_OUT)) {
                    try (InputStream in = zip.getInputStream(entry)) {
                        add(name, in);
                    }
                }
            }
        } catch (IllegalArgumentException e) {
            throw new ZipException("it has a damaged name");
        }
    }

    /** A link to a file of the tree becomes a copy of it. Other links, pipes and devices are left out. */
    private void copy(Path source) throws IOException {
        Files.walkFileTree(source, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
                // The scratch folder may lie inside the tree.
                boolean isLeftOut = LEFT_OUT.contains(String.valueOf(folder.getFileName())) || folder.equals(root);
                return isLeftOut ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
                String name = source.relativize(file).toString();
                if (!Files.isRegularFile(file) || !file.toRealPath().startsWith(source)) {
                    notes.add(name + " was left out, because it is not a file inside the tree.");
                } else if (!name.startsWith("fs.img")) {
                    try (InputStream in = Files.newInputStream(file)) {
                        add(name, in);
                    }
                }
                return FileVisitResult.CONTINUE;
            }
        });
    }

    /** The bytes are counted as they come, since a zip file can lie about its sizes. */
    private void add(String name, InputStream in) throws IOException {
        if (++files > MOST_FILES) {
            throw new BadInputException("a submission may have at most " + Text.count(MOST_FILES, "file"));
        }
        Path file;
        try {
            file = root.resolve(name);
        } catch (InvalidPathException e) {
            notes.add(name + " was left out, because this system cannot have a file of that name.");
            return;
        }
        Files.createDirectories(file.getParent());
        byte[] start = in.readNBytes(2);
        try (OutputStream out = Files.newOutputStream(file)) {
            for (byte[] part = start; part.length > 0; part = in.readNBytes(1 << 16)) {
                bytes += part.length;
                if (bytes > MOST_BYTES) {
                    throw new BadInputException(
                            "a submission may have at most " + (MOST_BYTES >> 20) + " MiB, unpacked");
                }
                out.write(part);
            }
        }
        // Java does not read a zip file's permissions.
        file.toFile().setExecutable(Arrays.equals(start, new byte[] {'#', '!'}));
    }

    /** Students often zip the folder that holds their tree, and not its contents. */
    private Path findTop() throws IOException {
        for (int depth = 1; depth <= DEEPEST_TOP + 1; depth++) {
            try (Stream<Path> found = Files.find(root, depth, (file, attributes) -> file.endsWith("Makefile"))) {
                List<Path> makefiles = found.sorted().toList();
                if (makefiles.size() > 1) {
                    throw new BadInputException("this holds several trees: it has %s and %s"
                            .formatted(root.relativize(makefiles.get(0)), root.relativize(makefiles.get(1))));
                } else if (makefiles.size() == 1) {
                    return Objects.requireNonNull(makefiles.get(0).getParent());
                }
            }
        }
        throw new BadInputException("this holds no xv6 tree: it has no Makefile");
    }

    @Override
    public void close() {
        scratch.close();
    }
}
