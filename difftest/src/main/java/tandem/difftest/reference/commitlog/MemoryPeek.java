package tandem.difftest.reference.commitlog;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** A way through one of the emulator's harts to RAM that checks no rights and leaves no marks. */
record MemoryPeek(Hart hart, Memory ram) {
    private static final int HALF = 2;

    PageWalk walk(long address) {
        return PageWalk.of(ram, hart.privilege() == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP), address);
    }

    /** The bytes at a virtual address, if they are in RAM. */
    OptionalLong read(long address, int size) {
        OptionalLong physical = walk(address).physical();
        return physical.isPresent() && ram.contains(physical.getAsLong(), size)
                ? OptionalLong.of(ram.read(physical.getAsLong(), size))
                : OptionalLong.empty();
    }

    /** Stores at a virtual address, if that leads to RAM. */
    void write(long address, int size, long value) {
        long physical = hart.physical(address);
        if (ram.contains(physical, size)) {
            ram.write(physical, size, value);
        }
    }

    /** The instruction at the pc. Where nothing is mapped, it reads as zero and so as an illegal one. */
    Instruction instruction() {
        long low = read(hart.pc(), HALF).orElse(0);
        return Instruction.decode((int) (low | read(hart.pc() + HALF, HALF).orElse(0) << Short.SIZE));
    }

    /** The exception that this instruction raises whatever its operands. */
    Optional<Cause> certainException() {
        return switch (instruction().kind()) {
            case ILLEGAL -> Optional.of(Cause.ILLEGAL_INSTRUCTION);
            case EBREAK -> Optional.of(Cause.BREAKPOINT);
            case ECALL -> Cause.of(Cause.USER_ECALL.value() + hart.privilege().code());
            default -> Optional.empty();
        };
    }
}
