package tandem.difftest.reference.commitlog;

import java.util.BitSet;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.emulator.device.ResetRom;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/**
 * What comes before the guest is the other machine's own. If the log has its boot ROM, the emulator runs that code. If
 * not, the few registers that boot code sets are taken from the line that first uses them.
 */
final class BootCode {
    private static final int PARCEL = Short.BYTES;

    /** Spike's ROM and QEMU's both keep the guest's address here, and fetch it with {@code ld t0, 24(t0)}. */
    private static final long ENTRY = Board.ROM + 24;

    private static final int LOAD_ENTRY = 0x0182_b283;
    private static final long SET_BY_BOOT_CODE =
            bit(Register.SP) | bit(Register.number("t0")) | bit(Register.A1) | bit(Register.number("a2"));

    private final ResetRom rom;
    private final Checker checker;
    private final BitSet knownParcels = new BitSet();

    /** For each hart, a bit for each register whose value nothing has shown. */
    private final long[] unknown;

    /** After that, a pc in the ROM's range is most likely a user program's. */
    private final boolean[] hasLeftRom;

    BootCode(Machine machine, Checker checker) {
        this.rom = machine.rom();
        this.checker = checker;
        this.unknown = new long[machine.harts().size()];
        this.hasLeftRom = new boolean[unknown.length];
    }

    private static long bit(int register) {
        return 1L << register;
    }

    static boolean isInRom(long pc) {
        return pc >= Board.ROM && pc <= Board.ROM + ResetRom.BYTES - Integer.BYTES;
    }

    /** For a hart whose first line is the guest's. */
    void skipRom(Hart hart) {
        hart.setPc(Board.RAM);
        hart.setRegister(Register.A0, hart.id());
        unknown[hart.id()] = SET_BY_BOOT_CODE;
    }

    /** Called before the emulator runs a line's instruction. */
    void prepare(Hart hart, CommitLine line, Instruction instruction) {
        hasLeftRom[hart.id()] |= !isInRom(line.pc);
        if (!hasLeftRom[hart.id()]) {
            adoptCode((int) (line.pc - Board.ROM), instruction);
            compareEntry(line, instruction);
        }
        long read = (instruction.readsRs1() ? bit(instruction.rs1()) : 0) | bit(instruction.rs2());
        if ((unknown[hart.id()] & read) != 0) {
            adoptOperands(hart, line, instruction);
        }
        unknown[hart.id()] &= ~(read | bit(instruction.rd()));
    }

    /** All harts share the ROM, and it never changes: each part is taken once. */
    private void adoptCode(int offset, Instruction instruction) {
        boolean differs = false;
        for (int i = 0; i < instruction.length(); i += PARCEL) {
            short parcel = (short) (instruction.bits() >>> (Byte.SIZE * i));
            if (!knownParcels.get(offset + i)) {
                knownParcels.set(offset + i);
                differs |= parcel != (short) rom.read(offset + i, PARCEL);
                rom.adopt(offset + i, parcel);
            }
        }
        if (differs) {
            checker.took(Input.BOOT_CODE);
        }
    }

    /** The ROM's other data is an input, but the guest's entry is known. */
    private void compareEntry(CommitLine line, Instruction instruction) {
        if (instruction.bits() == LOAD_ENTRY && line.loads && line.loadAddress == ENTRY && line.result != Board.RAM) {
            throw checker.beforeNext(new Difference(
                    Divergence.Kind.REGISTER, "t0", line.result, Board.RAM, "This is where the guest is entered."));
        }
    }

    /** A line shows an operand if it stores it, uses it as an address, or copies it with or without an addend. */
    private void adoptOperands(Hart hart, CommitLine line, Instruction instruction) {
        if (line.storeSize == Long.BYTES && instruction.kind() == Kind.STORE) {
            adopt(hart, instruction.rs2(), line.stored);
        }
        if (line.loads || line.storeSize != 0) {
            long address = line.loads ? line.loadAddress : line.storeAddress;
            adopt(hart, instruction.rs1(), address - instruction.immediate());
        } else if (instruction.kind() == Kind.COMPUTE && (instruction.rs1() == 0 || instruction.rs2() == 0)) {
            long value = line.result - instruction.immediate();
            long first = instruction.rs1() == 0 ? 0 : value;
            if (instruction.function().applyAsLong(first, line.result - first) == line.result) {
                adopt(hart, instruction.rs1() | instruction.rs2(), value);
            }
        }
    }

    private void adopt(Hart hart, int register, long value) {
        if ((unknown[hart.id()] & bit(register)) != 0 && hart.register(register) != value) {
            hart.setRegister(register, value);
            checker.took(Input.BOOT_REGISTER);
        }
    }
}
