package tandem.difftest.fuzz.targets.isa;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.Resources;
import tandem.emulator.elf.ElfWriter;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;

/** Programs joined to the runtime, which resets the machine before each, and brings it back from every trap. */
final class ProgramImage {
    /** Where the runtime is once it has looked at what one program left, and starts on the next. */
    static final long FRESH_START = Board.RAM + 0x600;

    private static final String INCLUDE = ".include ";
    private static final String RUNTIME = part("runtime.s");

    /** Any number will do that is above the codes of the modes. */
    private static final int REQUEST = 4;

    private ProgramImage() {}

    /** One of the runtime's files, with those that it includes. */
    static String part(String name) {
        return new String(Resources.get("isa/" + name), StandardCharsets.UTF_8)
                .lines()
                .map(line -> line.startsWith(INCLUDE) ? part(line.substring(INCLUDE.length())) : line + "\n")
                .collect(Collectors.joining());
    }

    static String source(List<List<Snippet>> programs) {
        StringBuilder source = new StringBuilder(RUNTIME);
        int serial = 0;
        for (List<Snippet> program : programs) {
            source.append("\nli t4, reset; jalr t4, 0(t4)\n");
            for (Snippet snippet : program) {
                source.append(expand(snippet.text(), serial++));
            }
            source.append(expand("enter machine", serial++));
        }
        return source.append("li t4, finish; jalr t4, 0(t4)\n").toString();
    }

    /** After a trap the runtime goes on at s10, in the mode that s11 asks for or else in the same. */
    static String expand(String text, int serial) {
        StringBuilder line = new StringBuilder("li s10, next@");
        int entries = 0;
        for (String statement : text.split("; ", -1)) {
            int at = statement.indexOf("enter ");
            if (at < 0) {
                line.append("; ").append(statement);
                continue;
            }
            Privilege mode = Privilege.valueOf(
                    statement.substring(at + "enter ".length()).toUpperCase(Locale.ROOT));
            line.append("; %1$sli s10, entered%2$d_@; li s11, %3$d; ecall; entered%2$d_@: li s10, next@"
                    .formatted(statement.substring(0, at), entries++, REQUEST + mode.code()));
        }
        return line.append("; next@:\n").toString().replace("@", Integer.toString(serial));
    }

    static Guest guest(List<List<Snippet>> programs) {
        byte[] code = Assembler.assemble(Board.RAM, source(programs));
        return new Guest(new Executable("generated programs", ElfWriter.of(Board.RAM, code, Map.of())), new byte[0]);
    }
}
