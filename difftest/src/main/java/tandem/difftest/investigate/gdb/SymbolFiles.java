package tandem.difftest.investigate.gdb;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.emulator.elf.Executable;

/** Host I/O for the files from which GDB takes its symbols: the kernel and the chosen program. No real file is read. */
final class SymbolFiles {
    static final String KERNEL = "/kernel";

    private static final int FIRST_DESCRIPTOR = 3;
    private static final int READ_ONLY = 0;
    private static final String NO_SUCH_FILE = "F-1,2";
    private static final String BAD_DESCRIPTOR = "F-1,9";

    private final ChosenProgram program;

    /** A file keeps its descriptor, since GDB may go on reading a program after another has been chosen. */
    private final List<Executable> opened = new ArrayList<>();

    SymbolFiles(ChosenProgram program) {
        this.program = program;
        opened.add(program.kernel());
    }

    /** The reply to a vFile packet, whose first field is the operation. */
    String answer(PacketArguments fields) {
        return switch (fields.text(0)) {
            case "setfs" -> "F0";
            case "close" -> file(fields.number(1)).isPresent() ? "F0" : BAD_DESCRIPTOR;
            case "open" -> fields.number(2) == READ_ONLY ? open(fields.decoded(1)) : NO_SUCH_FILE;
            case "pread" ->
                file(fields.number(1))
                        .map(file -> fields.slice(
                                file.equals(program.kernel()) ? file.bytes() : LibraryFile.bytes(file), 3, 2))
                        .map(bytes -> "F" + Integer.toHexString(bytes.length()) + ";" + bytes)
                        .orElse(BAD_DESCRIPTOR);
            default -> "";
        };
    }

    private String open(String name) {
        Optional<Executable> file = name.equals(KERNEL)
                ? Optional.of(program.kernel())
                : program.executable()
                        .filter(chosen -> ChosenProgram.fileName(chosen).equals(name));
        file.filter(each -> !opened.contains(each)).ifPresent(opened::add);
        return file.map(each -> "F" + Integer.toHexString(FIRST_DESCRIPTOR + opened.indexOf(each)))
                .orElse(NO_SUCH_FILE);
    }

    private Optional<Executable> file(long descriptor) {
        long index = descriptor - FIRST_DESCRIPTOR;
        return index >= 0 && index < opened.size() ? Optional.of(opened.get((int) index)) : Optional.empty();
    }
}
