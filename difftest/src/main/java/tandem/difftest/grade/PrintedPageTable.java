package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.io.TailBuffer;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/** The first page table that a kernel's vmprint shows on the console, beside the table that memory then holds. */
final class PrintedPageTable {
    private static final Pattern TITLE = Pattern.compile("page table 0x(\\p{XDigit}{16})\\s*$");
    private static final Pattern ENTRY = Pattern.compile(".*\\p{XDigit}: pte .*");

    /** The bits above xv6's addresses, which have 38. */
    private static final int UNUSED_BITS = Long.SIZE - 38;

    private final Memory ram;
    private final Label label;
    private final TailBuffer line = new TailBuffer(256);
    private final List<String> printed = new ArrayList<>();
    private List<PageTable.Node> entries = List.of();
    private long lineStart;
    private OptionalLong root = OptionalLong.empty();
    private boolean listingIsOver;

    /** What stands at the start of an entry's line. */
    enum Label {
        /** Its index in its table, as the labs up to 2023 ask. */
        INDEX,
        /** The first virtual address that it covers. The labs accept it with or without its sign extended. */
        ADDRESS
    }

    /** It listens from now on. */
    PrintedPageTable(Machine machine, Label label) {
        this.ram = machine.ram();
        this.label = label;
        machine.uart().onOutput(this::shown);
    }

    private void shown(int character) {
        if (character != '\n') {
            line.write(character);
            return;
        }
        String text = line.since(lineStart);
        lineStart = line.total();
        Matcher title = TITLE.matcher(text);
        if (root.isEmpty() && title.find()) {
            // The table is read now, since running on it will set its A and D bits.
            root = OptionalLong.of(Long.parseUnsignedLong(title.group(1), 16));
            entries = new PageTable(ram, root.getAsLong()).nodes();
        } else if (root.isPresent()
                && !listingIsOver
                && ENTRY.matcher(text.strip()).matches()) {
            printed.add(text.strip());
        } else {
            listingIsOver = root.isPresent();
        }
    }

    /** The address in the title, once one has been printed. */
    OptionalLong root() {
        return root;
    }

    LabCheck.Mark compare() {
        for (int i = 0; i < Math.max(entries.size(), printed.size()); i++) {
            List<String> allowed = i < entries.size() ? spellings(entries.get(i)) : List.of();
            if (i >= printed.size() || !allowed.contains(printed.get(i))) {
                return LabCheck.Mark.fail("entry %d is printed as %s, and memory holds %s"
                        .formatted(i + 1, quoted(printed, i), quoted(allowed, 0)));
            }
        }
        return LabCheck.Mark.pass("all " + entries.size() + " entries match the page table in memory");
    }

    private List<String> spellings(PageTable.Node node) {
        String depth = " ..".repeat(Paging.SV39_TOP_LEVEL + 1 - node.level()).strip();
        String rest = ": pte " + Hex.padded(node.pte()) + " pa " + Hex.padded(Pte.address(node.pte()));
        Stream<String> labels = label == Label.INDEX
                ? Stream.of(Integer.toString(node.index()))
                : Stream.of(node.address(), node.address() << UNUSED_BITS >> UNUSED_BITS)
                        .map(Hex::padded);
        return labels.map(name -> depth + name + rest).toList();
    }

    private static String quoted(List<String> lines, int index) {
        return index < lines.size() ? "'" + lines.get(index) + "'" : "nothing";
    }
}
