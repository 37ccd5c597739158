package tandem.difftest.reference.textlog;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** The instruction that one of the emulator's harts is about to run. A log does not say what it is. */
record NextInstruction(Hart hart, Memory ram, Instruction instruction) {
    private static final int HALF = 2;

    /** Empty where the instruction is not in RAM. Looking has no effect on the machine. */
    static Optional<NextInstruction> of(Hart hart, Memory ram) {
        OptionalLong low = inRam(hart, ram, hart.pc(), HALF);
        OptionalLong high = inRam(hart, ram, hart.pc() + HALF, HALF);
        if (low.isEmpty()) {
            return Optional.empty();
        }
        long word = ram.read(low.getAsLong(), HALF) | (high.isEmpty() ? 0 : ram.read(high.getAsLong(), HALF) << 16);
        return Optional.of(new NextInstruction(hart, ram, Instruction.decode((int) word)));
    }

    private static OptionalLong inRam(Hart hart, Memory ram, long address, int size) {
        long satp = hart.privilege() == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        OptionalLong physical = PageWalk.of(ram, satp, address).physical();
        return physical.isPresent() && ram.contains(physical.getAsLong(), size) ? physical : OptionalLong.empty();
    }

    /** Where in RAM it loads from, if it is a plain load and does. */
    OptionalLong source() {
        boolean loads = instruction.kind() == Kind.LOAD || instruction.kind() == Kind.LOAD_UNSIGNED;
        return loads ? inRam(hart, ram, base() + instruction.immediate(), instruction.size()) : OptionalLong.empty();
    }

    /** Whether it matters if this instruction runs before those of another hart or after them. */
    boolean isOrdered() {
        return switch (instruction.kind()) {
            case STORE, ATOMIC, LOAD_RESERVED, STORE_CONDITIONAL -> true;
            default -> source().isPresent();
        };
    }

    boolean jumpsToItself() {
        long offset = instruction.immediate();
        return switch (instruction.kind()) {
            case JUMP -> offset == 0;
            case JUMP_REGISTER -> base() + offset == hart.pc();
            case BRANCH ->
                offset == 0 && instruction.function().applyAsLong(base(), hart.register(instruction.rs2())) != 0;
            default -> false;
        };
    }

    private long base() {
        return hart.register(instruction.rs1());
    }
}
