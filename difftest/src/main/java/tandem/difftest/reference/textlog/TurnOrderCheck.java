package tandem.difftest.reference.textlog;

import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.memory.Memory;

/** Tells harts on one thread from harts on several. On one, QEMU goes round them and skips only those that wait. */
final class TurnOrderCheck {
    /** A turn may also end before its first instruction, so a few skips prove nothing. */
    private static final int FEW_SKIPS = 20;

    private static final int SWITCHES_PER_SKIP = 8;

    private final Memory ram;
    private final long[] pcs;
    private int running;
    private long switches;
    private long skips;

    TurnOrderCheck(int harts, Memory ram) {
        this.ram = ram;
        this.pcs = new long[harts];
    }

    void saw(LogEntry entry) {
        if (entry.hart() != running) {
            switches++;
            for (int hart = (running + 1) % pcs.length; hart != entry.hart(); hart = (hart + 1) % pcs.length) {
                skips += waitsAt(pcs[hart]) ? 0 : 1;
            }
            running = entry.hart();
        }
        pcs[running] = entry.pc();
    }

    private boolean waitsAt(long pc) {
        return ram.contains(pc, Integer.BYTES)
                && Instruction.decode((int) ram.read(pc, Integer.BYTES)).op() == Op.WFI;
    }

    boolean isBroken() {
        return skips > FEW_SKIPS && skips * SWITCHES_PER_SKIP > switches;
    }
}
