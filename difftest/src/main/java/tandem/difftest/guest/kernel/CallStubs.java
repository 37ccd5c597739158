package tandem.difftest.guest.kernel;

import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Register;

/** Reads the number of a system call from its stub in a program, since each student picks the numbers of new calls. */
public final class CallStubs {
    private static final int LONGEST_STUB_BYTES = 64;

    private CallStubs() {}

    /** Empty if none of these files is a program with a stub of that name. The lab's suite is asked first. */
    public static Optional<Integer> numberOf(String call, Map<String, byte[]> files, String suite) {
        return files.entrySet().stream()
                .sorted(Comparator.comparing(file -> !file.getKey().equals(suite)))
                .flatMap(file -> numberIn(call, file).stream())
                .findFirst();
    }

    private static Optional<Integer> numberIn(String call, Map.Entry<String, byte[]> file) {
        try {
            Executable program = new Executable(file.getKey(), file.getValue());
            return program.symbols().named(call).flatMap(stub -> numberAt(stub.address(), program));
        } catch (BadInputException notAProgram) {
            return Optional.empty();
        }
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
