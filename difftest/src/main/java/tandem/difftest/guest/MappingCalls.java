package tandem.difftest.guest;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Register;

/** The numbers of mmap and munmap. Each student picks their own, so they are read from the stubs of a program. */
public record MappingCalls(int mmap, int munmap) {
    public static final MappingCalls NONE = new MappingCalls(0, 0);

    private static final int LONGEST_STUB_BYTES = 64;

    /** Empty if no program in the disk's root has both stubs under their names. The lab's suite is asked first. */
    public static Optional<MappingCalls> of(Guest guest) {
        try {
            return new DiskImage(guest.disk())
                    .files().entrySet().stream()
                            .sorted(Comparator.comparing(file -> !file.getKey().equals("mmaptest")))
                            .flatMap(file -> in(file).stream())
                            .findFirst();
        } catch (BadInputException notXv6sDisk) {
            return Optional.empty();
        }
    }

    private static Optional<MappingCalls> in(Map.Entry<String, byte[]> file) {
        try {
            Executable program = new Executable(file.getKey(), file.getValue());
            return numberOf("mmap", program)
                    .flatMap(mmap -> numberOf("munmap", program).map(munmap -> new MappingCalls(mmap, munmap)));
        } catch (BadInputException notAProgram) {
            return Optional.empty();
        }
    }

    private static Optional<Integer> numberOf(String name, Executable program) {
        return program.symbols().named(name).flatMap(stub -> numberAt(stub.address(), program));
    }

    /** The constant that is in a7 at the first ecall. */
    private static Optional<Integer> numberAt(long stub, Executable program) {
        Optional<Integer> number = Optional.empty();
        for (int offset = 0; offset < LONGEST_STUB_BYTES; ) {
            int word = program.wordAt(stub + offset);
            Instruction instruction = Instruction.decode(Instruction.bitsOf(word));
            Op op = instruction.op();
            if (op == Op.ECALL) {
                return number;
            } else if (instruction.rd() == Register.A7) {
                boolean isConstant = op == Op.C_LI || (op == Op.ADDI && instruction.rs1() == 0);
                number = isConstant ? Optional.of((int) instruction.immediate()) : Optional.empty();
            }
            offset += Instruction.isCompressed(word) ? 2 : 4;
        }
        return Optional.empty();
    }
}
