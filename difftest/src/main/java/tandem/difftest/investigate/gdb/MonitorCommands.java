package tandem.difftest.investigate.gdb;

import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.io.Text;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** What a user can type after GDB's {@code monitor}. */
record MonitorCommands(Machine machine, ChosenProgram program, Function<PageWalk, String> walkText) {
    private static final Pattern WALK = Pattern.compile("walk +(?:0x)?(\\p{XDigit}{1,16})");
    private static final Pattern PROGRAM = Pattern.compile("program +(\\S+)");
    private static final String HELP = """
            monitor walk ADDRESS    the PTEs on the way to an address, given in hex, and where each lies
            monitor program NAME    in user mode, stop only in this program; 'none' stops in any
            """;

    String answer(String command, Hart hart) {
        Matcher walk = WALK.matcher(command);
        Matcher name = PROGRAM.matcher(command);
        if (walk.matches()) {
            PageWalk entries =
                    PageWalk.of(machine.ram(), hart.csr(Csr.SATP), Long.parseUnsignedLong(walk.group(1), 16));
            return entries.entries().isEmpty() ? "No page table covers that address here.\n" : walkText.apply(entries);
        }
        return name.matches() ? choose(name.group(1)) : HELP;
    }

    private String choose(String name) {
        try {
            program.choose(name);
        } catch (BadInputException e) {
            return Text.printable(String.valueOf(e.getMessage())) + "\n";
        }
        return program.executable()
                .map(chosen -> "In user mode, breakpoints now stop only in " + Text.printable(chosen.name())
                        + ". Type 'sharedlibrary' to load its symbols.\n")
                .orElse("In user mode, breakpoints now stop in any program.\n");
    }
}
