package tandem.difftest.fuzz.targets.calls;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.fuzz.targets.calls.model.Circumstance;
import tandem.difftest.fuzz.targets.calls.model.Symptom;
import tandem.difftest.fuzz.targets.calls.model.Violation;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * A program of system calls on which a kernel goes wrong.
 *
 * @param handout the fingerprint of the handout with which it was diagnosed, or nothing
 */
public record CallFault(
        CallProgram program,
        Violation violation,
        @JsonSetter(nulls = Nulls.SET) @Nullable Diagnosis diagnosis,
        String handout,
        boolean isInHandout)
        implements Fault {
    static CallFault of(CallProgram program, Violation violation) {
        return new CallFault(program, violation, null, "", false);
    }

    /** Leaks are told apart by where the page was allocated. */
    private String cause() {
        String allocator = violation.symptom() != Symptom.LEAK
                ? ""
                : violation.stack().stream()
                        .limit(3)
                        .map(CodeLocation::function)
                        .toList()
                        .toString();
        return kind() + " " + subject() + " " + violation.circumstance() + " " + allocator;
    }

    @Override
    public String name() {
        return Fault.nameOf("call", cause());
    }

    @Override
    public String kind() {
        return violation.symptom().toString();
    }

    @Override
    public String subject() {
        return violation.subject();
    }

    @Override
    public String title() {
        String detail = violation.symptom() == Symptom.PANIC ? "" : subject().replaceFirst(":.*", "");
        return Stream.of(
                        kind() + (detail.isEmpty() ? "" : " (" + detail + ")"),
                        violation.circumstance().phrase(),
                        program.harts() > 1 ? "on " + program.harts() + " harts" : "")
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining(", "));
    }

    @Override
    public String summary() {
        return (violation.summary() + " " + setting()).strip();
    }

    boolean failsAllocations() {
        return program.has(CallOperation.Kind.RUN_OUT_OF_MEMORY);
    }

    /** What the program needs besides its calls. */
    String setting() {
        List<String> room = new ArrayList<>();
        if (program.freeBlocks() < CallAgent.MOST_FREE_BLOCKS) {
            room.add(Text.count(program.freeBlocks(), "free block"));
        }
        if (program.freeInodes() < CallAgent.MOST_FREE_INODES) {
            room.add(Text.count(program.freeInodes(), "free inode"));
        }
        return ((room.isEmpty() ? "" : "The disk starts with " + String.join(" and ", room) + ".")
                        + (failsAllocations() ? " It needs kalloc to fail." : "")
                        + (program.harts() > 1
                                ? " It shows only when interrupts and harts come in a certain order."
                                : ""))
                .strip();
    }

    @Override
    public List<String> listing() {
        return violation.transcript().explainedListing();
    }

    @Override
    public int operations() {
        return program.operations().size();
    }

    @Override
    public boolean isExplainedBy(Fault known) {
        return known.name().equals(name());
    }

    @Override
    public Map<FindingFile, byte[]> files() {
        return Map.of(
                FindingFile.CASE,
                program.bytes(),
                FindingFile.C,
                CallReproducer.of(this).getBytes(StandardCharsets.UTF_8));
    }

    @Override
    public Optional<Diagnosis> place() {
        return Optional.ofNullable(diagnosis);
    }

    @Override
    public List<String> backtrace() {
        return violation.stack().stream().map(CodeLocation::withText).toList();
    }

    @Override
    public Map<String, Object> fields() {
        return Map.of(
                "target",
                program.area(),
                "circumstances",
                Stream.of(violation.circumstance())
                        .filter(each -> each != Circumstance.NONE)
                        .toList());
    }

    @Override
    public boolean isWarning() {
        return violation.isWarning();
    }
}
