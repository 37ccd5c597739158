package tandem.difftest.testing;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;
import tandem.difftest.guest.Guest;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;

/** The bundled kernel with the start of one function replaced. It is much quicker to make than an edited tree. */
public final class PatchedKernel {
    /** Tells the test finisher that all went well. */
    public static final String POWER_OFF =
            "lui t0, 0x100; lui t1, 5; addi t1, t1, 0x555; sw t1, 0(t0); off: jal zero, off";

    /** Its message is the first bytes of the code. */
    public static final String PANIC = "auipc a0, 0; jal ra, panic";

    public static final String SPIN = "csrrci zero, sstatus, 2; spin: jal zero, spin";

    private static final int COMPARED_BYTES = 32;

    private PatchedKernel() {}

    /** The assembly may call the kernel's functions, with {@code jal ra, NAME}. */
    public static byte[] with(String function, String assembly) {
        Executable kernel = Guest.bundled(Optional.empty()).kernel();
        long address = addressOf(function, kernel);
        ByteBuffer start = ByteBuffer.allocate(COMPARED_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        while (start.hasRemaining()) {
            start.putInt(kernel.wordAt(Board.RAM + start.position()));
        }
        int textOffset = new String(kernel.bytes(), StandardCharsets.ISO_8859_1)
                .indexOf(new String(start.array(), StandardCharsets.ISO_8859_1));
        byte[] code = Assembler.assemble(
                address,
                Pattern.compile("(?<=jal ra, )\\w+")
                        .matcher(assembly)
                        .replaceAll(name -> Long.toString(addressOf(name.group(), kernel))));
        byte[] patched = kernel.bytes().clone();
        System.arraycopy(code, 0, patched, textOffset + (int) (address - Board.RAM), code.length);
        return patched;
    }

    private static long addressOf(String function, Executable kernel) {
        return kernel.symbols().named(function).orElseThrow().address();
    }

    /** A built tree that has this kernel, and these lines as its Makefile. */
    public static Path tree(Path top, byte[] kernel, String makefile) throws IOException {
        Files.createDirectories(top.resolve("kernel"));
        Files.writeString(top.resolve("Makefile"), makefile);
        Files.write(top.resolve("kernel/kernel"), kernel);
        Files.write(top.resolve("fs.img"), Guest.bundled(Optional.empty()).disk());
        return top;
    }
}
