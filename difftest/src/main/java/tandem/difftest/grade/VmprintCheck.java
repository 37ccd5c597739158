package tandem.difftest.grade;

import java.util.Collections;
import java.util.OptionalLong;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;

/** The page table that the kernel prints as it boots must be the one in memory, and one that a process then runs on. */
final class VmprintCheck implements LabCheck {
    private final CommandScript script;
    private final PrintedPageTable table;
    private boolean ranOnIt;

    VmprintCheck(GuestMonitor monitor) {
        this.script = new CommandScript(monitor, Collections.emptyIterator());
        this.table = new PrintedPageTable(monitor.machine(), PrintedPageTable.Label.INDEX);
        monitor.machine()
                .onTrap((hart, from, trap) -> ranOnIt |= from == Privilege.USER
                        && table.root().equals(OptionalLong.of(Paging.root(hart.csr(Csr.SATP)))));
    }

    @Override
    public ConsoleInput input() {
        return script;
    }

    @Override
    public Mark mark() {
        if (table.root().isEmpty()) {
            return Mark.fail("the boot printed no 'page table 0x<16 hex digits>'; exec must call vmprint for init");
        } else if (!ranOnIt) {
            return Mark.fail("no process ran on the table that was printed, "
                    + Hex.of(table.root().getAsLong()));
        }
        return table.compare();
    }
}
