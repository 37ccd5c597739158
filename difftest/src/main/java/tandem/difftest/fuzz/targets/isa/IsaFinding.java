package tandem.difftest.fuzz.targets.isa;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.UserFiles;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;

/**
 * A shrunk program on which the emulator and QEMU differ.
 *
 * @param executable the program with its runtime, for {@code tandem diff --kernel}
 */
public record IsaFinding(List<Snippet> program, Ending.Diverged ending, Path executable) {
    /** Writes the program into the folder, as source and as an ELF file. */
    static IsaFinding store(List<Snippet> program, Ending.Diverged ending, Path folder) {
        String source = ProgramImage.source(List.of(program));
        String name = HexFormat.of().toHexDigits(source.hashCode());
        try {
            Files.createDirectories(folder);
        } catch (IOException e) {
            throw UserFiles.failure(folder, "cannot make the folder", e);
        }
        Path executable = folder.resolve(name + ".elf");
        AtomicFile.write(folder.resolve(name + ".s"), source);
        AtomicFile.write(
                executable, ProgramImage.guest(List.of(program)).kernel().bytes());
        return new IsaFinding(program, ending, executable);
    }

    /** Divergences at the same instruction in the same kind of state are taken for one. */
    static String causeOf(Ending.Diverged ending) {
        Divergence.Difference difference = ending.divergence().difference();
        List<DivergenceContext.Executed> before = ending.context().instructions();
        Op last = before.isEmpty()
                ? Op.ILLEGAL
                : Instruction.decode(before.get(before.size() - 1).bits()).op();
        return last + " "
                + (difference.kind() == Divergence.Kind.REGISTER
                        ? "result"
                        : difference.field().replaceAll("0x\\w+", ""));
    }

    public String summary() {
        Divergence.Difference difference = ending.divergence().difference();
        return "%s is %s in QEMU, and %s in the emulator. %s"
                .formatted(
                        difference.field(),
                        Hex.of(difference.reference()),
                        Hex.of(difference.actual()),
                        difference.remark())
                .strip();
    }
}
