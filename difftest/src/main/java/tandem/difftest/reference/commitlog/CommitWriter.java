package tandem.difftest.reference.commitlog;

import java.util.HexFormat;
import java.util.List;
import tandem.difftest.trace.State;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** Writes what the emulator's harts do as commit lines. */
public final class CommitWriter {
    private static final int HART_WIDTH = 4;
    private static final HexFormat HEX = HexFormat.of();

    private CommitWriter() {}

    /** Adds the line of the instruction that the hart has just run in this mode. One that trapped has none. */
    public static void append(StringBuilder text, Hart hart, Privilege privilege) {
        Commit commit = hart.commit();
        if (commit.trapped) {
            return;
        }
        Instruction instruction = Instruction.decode(commit.bits);
        String id = Integer.toString(hart.id());
        text.append("core").append(" ".repeat(HART_WIDTH - id.length())).append(id);
        hex(text.append(": ").append(privilege.code()).append(' '), commit.pc, Long.BYTES);
        hex(text.append(" ("), commit.bits, instruction.length()).append(')');
        if (commit.rd != 0) {
            int number = commit.rd % Register.COUNT;
            text.append(Register.isFloat(commit.rd) ? " f" : " x").append(number);
            hex(text.append(number < 10 ? "  " : " "), commit.result, Long.BYTES);
        }
        for (Csr csr : written(hart, instruction)) {
            text.append(" c").append(csr.number()).append('_').append(csr);
            hex(text.append(' '), hart.csr(csr), Long.BYTES);
        }
        appendAccess(text, commit, instruction);
        text.append('\n');
    }

    /** QEMU's sc loads, and may store what it found when it fails. Neither is the instruction's doing. */
    private static void appendAccess(StringBuilder text, Commit commit, Instruction instruction) {
        boolean isSc = instruction.kind() == Kind.STORE_CONDITIONAL;
        if (commit.loads() && !isSc) {
            hex(text.append(" mem "), commit.address, Long.BYTES);
        }
        if (commit.stores() && !(isSc && commit.result != 0)) {
            hex(text.append(" mem "), commit.address, Long.BYTES);
            hex(text.append(' '), commit.stored, commit.size);
        }
    }

    /** As in Spike, a write through a view is listed under the CSRs that hold the bits. */
    private static List<Csr> written(Hart hart, Instruction instruction) {
        if (instruction.returnsFromTrap()) {
            return List.of(Csr.MSTATUS);
        } else if (instruction.kind() == Kind.FLOAT) {
            return hart.csr(Csr.FFLAGS) == 0 ? List.of() : List.of(Csr.FFLAGS);
        } else if (!instruction.writesCsr()) {
            return List.of();
        }
        return Csr.byNumber((int) instruction.immediate())
                .map(CommitWriter::holders)
                .orElse(List.of());
    }

    private static List<Csr> holders(Csr csr) {
        return switch (csr) {
            case SSTATUS -> List.of(Csr.MSTATUS);
            case SIE -> List.of(Csr.MIE);
            case SIP -> List.of(Csr.MIP);
            case FCSR -> List.of(Csr.FFLAGS, Csr.FRM);
            default -> State.isComparable(csr) ? List.of(csr) : List.of();
        };
    }

    private static StringBuilder hex(StringBuilder text, long value, int bytes) {
        return text.append("0x").append(HEX.toHexDigits(value, 2 * bytes));
    }
}
