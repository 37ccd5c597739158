package tandem.difftest.grade;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.guest.GuestMonitor;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Machine;

/**
 * The check of vmprint for the labs from 2024 on, whose system call kpgtbl must print the caller's page table. The
 * process first grows its heap, so that a listing that was written out for the lab's test program does not fit.
 */
final class KpgtblCheck extends ShellTakeover {
    // The stages.
    private static final int GROWN = 1;
    private static final int PRINTED = 2;

    private final Machine machine;
    private Optional<PrintedPageTable> table = Optional.empty();

    KpgtblCheck(GuestMonitor monitor, int kpgtbl) {
        super(monitor, sbrk(3 * PAGE, EAGER) + stage(GROWN) + call(kpgtbl) + stage(PRINTED));
        this.machine = monitor.machine();
    }

    @Override
    Optional<Mark> reached(int stage, Stop stop) {
        if (stage == GROWN) {
            table = Optional.of(new PrintedPageTable(machine, PrintedPageTable.Label.ADDRESS));
            return Optional.empty();
        }
        OptionalLong root = table.orElseThrow().root();
        if (root.isEmpty()) {
            return fail("the system call kpgtbl printed no 'page table 0x<16 hex digits>'; vmprint must print that");
        } else if (root.getAsLong() != Paging.root(stop.hart().csr(Csr.SATP))) {
            return fail("kpgtbl printed the table at " + Hex.of(root.getAsLong())
                    + ", which is not that of the process that called it");
        }
        return table.map(PrintedPageTable::compare);
    }

    @Override
    String workAfter(int stage) {
        return stage < GROWN ? "sbrk" : "the system call kpgtbl";
    }
}
