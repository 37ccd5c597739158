package tandem.difftest.guest.dwarf;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** The source files that a unit's lines and calls name by number. */
final class FileTable {
    private static final int PATH_COLUMN = 1;
    private static final int FOLDER_COLUMN = 2;

    private final CompilationUnit unit;
    private final String top;
    private final List<String> folders = new ArrayList<>();
    private final List<String> files = new ArrayList<>();

    private record Column(long content, Form form) {}

    FileTable(CompilationUnit unit) {
        this.unit = unit;
        this.top = unit.folder();
    }

    /** Reads the end of a line table's header. */
    void read(ByteReader in, Form.Encoding encoding) {
        if (encoding.version() == 5) {
            readRows(in, encoding, (name, folder) -> folders.add(name));
            readRows(in, encoding, this::add);
            return;
        }
        // Before DWARF 5 both lists count from one.
        folders.add("");
        files.add("");
        for (String folder = in.string(); !folder.isEmpty(); folder = in.string()) {
            folders.add(unit.sections().limit().keep(folder));
        }
        for (String name = in.string(); !name.isEmpty(); name = in.string()) {
            define(name, in);
        }
    }

    /** Before DWARF 5, a name is followed by the number of its folder, a time and a size. */
    void define(String name, ByteReader in) {
        add(name, in.unsigned());
        in.unsigned();
        in.unsigned();
    }

    private void readRows(ByteReader in, Form.Encoding encoding, BiConsumer<String, Long> rows) {
        List<Column> columns = new ArrayList<>();
        for (int left = in.unsignedByte(); left > 0; left--) {
            columns.add(new Column(in.unsigned(), Form.of(in.unsigned())));
        }
        for (long left = in.unsigned(); left != 0; left--) {
            unit.sections().limit().keep();
            String name = "";
            long folder = 0;
            for (Column column : columns) {
                unit.sections().limit().step();
                Form.Value value = column.form.read(in, encoding);
                name = column.content == PATH_COLUMN ? unit.string(value) : name;
                folder = column.content == FOLDER_COLUMN ? value.number() : folder;
            }
            rows.accept(name, folder);
        }
    }

    private void add(String name, long folderNumber) {
        String folder = element(folders, folderNumber);
        String path = name.startsWith("/") || folder.isEmpty() ? name : folder + "/" + name;
        if (!top.isEmpty() && path.startsWith(top + "/")) {
            path = path.substring(top.length() + 1);
        }
        files.add(unit.sections().limit().keep(path.replaceAll("(?<![^/])\\./", "")));
    }

    /** From the folder in which the compiler ran, if the file lies in that. */
    String name(long number) {
        return element(files, number);
    }

    private static String element(List<String> list, long number) {
        if (number < 0 || number >= list.size()) {
            throw new DwarfException("a file or folder is not in its table");
        }
        return list.get((int) number);
    }
}
