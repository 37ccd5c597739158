package tandem.difftest.fuzz.targets.isa;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;

/**
 * A program on which the emulator and QEMU differ.
 *
 * @param causes what differed when the fault was first seen, and then what differs in this program
 * @param qemu the path of its program
 */
public record IsaFault(IsaProgram program, List<String> causes, Divergence divergence, String qemu) implements Fault {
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

    @Override
    public String name() {
        return Fault.nameOf("isa", subject());
    }

    @Override
    public String kind() {
        return "divergence";
    }

    @Override
    public String subject() {
        return causes.get(causes.size() - 1);
    }

    @Override
    public String title() {
        return kind() + ", in " + divergence.difference().field();
    }

    @Override
    public String summary() {
        Divergence.Difference difference = divergence.difference();
        return "%s is %s in QEMU, and %s in Tandem. %s"
                .formatted(
                        difference.field(),
                        Hex.of(difference.reference()),
                        Hex.of(difference.actual()),
                        difference.remark())
                .strip();
    }

    @Override
    public List<String> listing() {
        return program.snippets().stream().map(Snippet::toString).toList();
    }

    @Override
    public int operations() {
        return program.snippets().size();
    }

    @Override
    public boolean isExplainedBy(Fault known) {
        return known instanceof IsaFault other && !Collections.disjoint(causes, other.causes);
    }

    @Override
    public Map<FindingFile, byte[]> files() {
        List<List<Snippet>> alone = List.of(program.snippets());
        return Map.of(
                FindingFile.CASE, program.bytes(),
                FindingFile.ASSEMBLY, ProgramImage.source(alone).getBytes(StandardCharsets.UTF_8),
                FindingFile.EXECUTABLE, ProgramImage.guest(alone).kernel().bytes());
    }

    @Override
    public Optional<Divergence> difference() {
        return Optional.of(divergence);
    }

    @Override
    public Optional<String> commandToSee(Map<FindingFile, Path> files) {
        return Optional.ofNullable(files.get(FindingFile.EXECUTABLE))
                .map(file -> "tandem diff --kernel %s --memory 16M --qemu %s".formatted(file, qemu));
    }
}
