package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.TailBuffer;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageTable;

/** The page table that the kernel prints as it boots must be the one in memory, and one that a process then runs on. */
final class VmprintCheck implements LabCheck {
    private static final Pattern TITLE = Pattern.compile("page table 0x(\\p{XDigit}{16})\\s*$");
    private static final Pattern ENTRY = Pattern.compile(".*\\d+: pte .*");

    private final Machine machine;
    private final CommandScript script;
    private final TailBuffer line = new TailBuffer(256);
    private final List<String> expected = new ArrayList<>();
    private final List<String> printed = new ArrayList<>();
    private long lineStart;
    private OptionalLong root = OptionalLong.empty();
    private boolean listingIsOver;
    private boolean ranOnIt;

    VmprintCheck(GuestMonitor monitor) {
        this.machine = monitor.machine();
        this.script = new CommandScript(monitor, List.<String>of().iterator());
        machine.uart().onOutput(this::shown);
        machine.onTrap((hart, from, trap) -> ranOnIt |=
                from == Privilege.USER && root.isPresent() && Paging.root(hart.csr(Csr.SATP)) == root.getAsLong());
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
            new PageTable(machine.ram(), root.getAsLong()).nodes().forEach(node -> expected.add(format(node)));
        } else if (root.isPresent() && !listingIsOver && ENTRY.matcher(text).matches()) {
            printed.add(text.strip());
        } else {
            listingIsOver = root.isPresent();
        }
    }

    private static String format(PageTable.Node node) {
        String depth = " ..".repeat(Paging.SV39_TOP_LEVEL + 1 - node.level()).strip();
        return depth + node.index() + ": pte " + Hex.padded(node.pte()) + " pa " + Hex.padded(Pte.address(node.pte()));
    }

    @Override
    public ConsoleInput input() {
        return script;
    }

    @Override
    public Mark mark() {
        if (root.isEmpty()) {
            return Mark.fail("the boot printed no 'page table 0x<16 hex digits>'; exec must call vmprint for init");
        } else if (!ranOnIt) {
            return Mark.fail("no process ran on the table that was printed, " + Hex.of(root.getAsLong()));
        }
        for (int i = 0; i < Math.max(expected.size(), printed.size()); i++) {
            if (!quoted(printed, i).equals(quoted(expected, i))) {
                return Mark.fail("entry %d is printed as %s, and memory holds %s"
                        .formatted(i + 1, quoted(printed, i), quoted(expected, i)));
            }
        }
        return Mark.pass("all " + expected.size() + " entries match the page table in memory");
    }

    private static String quoted(List<String> lines, int index) {
        return index < lines.size() ? "'" + lines.get(index) + "'" : "nothing";
    }
}
