package tandem.difftest.guest.tree;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.PatternSyntaxException;

/** The files of a tree, by the names that its Makefile uses. Whatever cannot be read is taken not to be there. */
record TreeFiles(Path top) {
    private static final int LARGEST_TEXT = 1 << 20;
    private static final int MOST_MATCHES = 4096;

    /** The one spelling of a name, without "./" and the like. */
    static String normal(String name) {
        try {
            return Path.of(name).normalize().toString();
        } catch (InvalidPathException e) {
            return name;
        }
    }

    /** Never a pipe or a device, whose reading might not end. */
    private Optional<Path> file(String name) {
        try {
            return Optional.of(top.resolve(name)).filter(Files::isRegularFile);
        } catch (InvalidPathException e) {
            return Optional.empty();
        }
    }

    boolean has(String name) {
        return file(name).isPresent();
    }

    Optional<FileTime> modified(String name) {
        try {
            Optional<Path> file = file(name);
            return file.isEmpty() ? Optional.empty() : Optional.of(Files.getLastModifiedTime(file.get()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** The first MiB, with plain newlines and without a byte-order mark. */
    String text(String name) {
        Optional<Path> file = file(name);
        if (file.isEmpty()) {
            return "";
        }
        try (InputStream in = Files.newInputStream(file.get())) {
            byte[] bytes = in.readNBytes(LARGEST_TEXT);
            return new String(bytes, charsetOf(bytes)).replace("\uFEFF", "").replaceAll("\r+\n|\r", "\n");
        } catch (IOException e) {
            return "";
        }
    }

    private static Charset charsetOf(byte[] bytes) {
        boolean hasWideMark = bytes.length > 1 && (bytes[0] & bytes[1] & 0xfe) == 0xfe;
        return hasWideMark ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8;
    }

    /** The files that a pattern of the shell's names, in order. As there, none is hidden. */
    List<String> matching(String pattern) {
        List<String> names = List.of("");
        for (String part : pattern.split("/", -1)) {
            List<String> longer = new ArrayList<>();
            for (int i = 0; i < names.size() && longer.size() < MOST_MATCHES; i++) {
                String folder = names.get(i);
                (part.matches(".*[*?\\[].*") ? entries(folder, part) : List.of(part))
                        .forEach(entry -> longer.add(folder + entry + "/"));
            }
            names = longer;
        }
        return names.stream()
                .map(name -> name.substring(0, name.length() - 1))
                .filter(this::has)
                .sorted()
                .toList();
    }

    private List<String> entries(String folder, String glob) {
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(top.resolve(folder), glob)) {
            entries.forEach(entry -> names.add(String.valueOf(entry.getFileName())));
        } catch (IOException | DirectoryIteratorException | InvalidPathException | PatternSyntaxException e) {
            return List.of();
        }
        names.removeIf(name -> name.startsWith("."));
        return names;
    }
}
