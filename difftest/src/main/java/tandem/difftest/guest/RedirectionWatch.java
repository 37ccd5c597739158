package tandem.difftest.guest;

import java.util.HashSet;
import java.util.Set;
import tandem.difftest.guest.kernel.ProcessIdentity;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Knows the processes whose descriptor 0 is a file or a pipe: they closed it, and did not open the console again. */
final class RedirectionWatch {

    private static final int LONGEST_PATH = 128;

    private final Machine machine;
    private final Set<Long> redirected = new HashSet<>();

    /** Those that have yet to fill descriptor 0. A shell opens the console at its start, wherever it reads. */
    private final Set<Long> vacant = new HashSet<>();

    RedirectionWatch(Machine machine) {
        this.machine = machine;
    }

    /** To be told of each system call. */
    void called(Hart hart) {
        long call = hart.register(Register.A7);
        if (call == SystemCalls.CLOSE && hart.register(Register.A0) == 0) {
            redirected.add(process(hart));
            vacant.add(process(hart));
        } else if ((call == SystemCalls.EXIT || call == SystemCalls.OPEN || call == SystemCalls.DUP)
                && isRedirected(hart)) {
            boolean takesZero = vacant.remove(process(hart));
            if (call == SystemCalls.EXIT || (call == SystemCalls.OPEN && takesZero && opensConsole(hart))) {
                redirected.remove(process(hart));
            }
        }
    }

    /** Of the process that has just trapped on this hart. */
    boolean isRedirected(Hart hart) {
        return !redirected.isEmpty() && redirected.contains(process(hart));
    }

    /** A process that is killed never says that it has gone, and another may take its place. */
    void forget() {
        redirected.clear();
        vacant.clear();
    }

    private long process(Hart hart) {
        return ProcessIdentity.of(machine.ram(), hart);
    }

    private boolean opensConsole(Hart hart) {
        StringBuilder path = new StringBuilder();
        for (long address = hart.register(Register.A0); path.length() < LONGEST_PATH; address++) {
            long physical = PageWalk.of(machine.ram(), hart.csr(Csr.SATP), address)
                    .physical()
                    .orElse(0);
            long character = machine.ram().contains(physical, 1) ? machine.ram().read(physical, 1) & 0xff : 0;
            if (character == 0) {
                break;
            }
            path.append((char) character);
        }
        return path.toString().endsWith("console");
    }
}
