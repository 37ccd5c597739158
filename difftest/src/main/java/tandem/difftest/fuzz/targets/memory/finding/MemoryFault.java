package tandem.difftest.fuzz.targets.memory.finding;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.guest.MappingCalls;

/**
 * A violation, with the program that shows it.
 *
 * @param budget with which the program ran
 * @param handout the fingerprint of the handout with which it was diagnosed, or else empty
 */
public record MemoryFault(
        Program program,
        Violation violation,
        ProcessLayout layout,
        MappingCalls calls,
        InstructionBudget budget,
        @JsonSetter(nulls = Nulls.SET) @Nullable Diagnosis diagnosis,
        String handout,
        boolean isInHandout)
        implements Fault {

    public static MemoryFault of(Program program, Violation violation, KernelTraits traits, InstructionBudget budget) {
        return new MemoryFault(
                program, violation, traits.layout(), traits.calls().orElse(MappingCalls.NONE), budget, null, "", false);
    }

    public MemoryFault diagnosed(Optional<Diagnosis> place, String withHandout, boolean handoutShowsIt) {
        return new MemoryFault(
                program, violation, layout, calls, budget, place.orElse(null), withHandout, handoutShowsIt);
    }

    @Override
    public String name() {
        return Fault.nameOf("bug", violation.symptom() + violation.subject() + violation.circumstances());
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
        return kind() + (violation.circumstances().isEmpty() ? "" : ", " + violation.when());
    }

    @Override
    public String summary() {
        return violation.summary();
    }

    @Override
    public List<String> listing() {
        return ScenarioSource.plain(this);
    }

    @Override
    public int operations() {
        return program.length();
    }

    @Override
    public boolean isExplainedBy(Fault known) {
        return known instanceof MemoryFault other && other.violation.explains(violation);
    }

    @Override
    public Map<FindingFile, byte[]> files() {
        return Map.of(
                FindingFile.CASE,
                CaseFile.bytesOf(this),
                FindingFile.C,
                Reproducer.of(this).getBytes(StandardCharsets.UTF_8));
    }

    @Override
    public Optional<Diagnosis> place() {
        return Optional.ofNullable(diagnosis);
    }

    /** Of the panic or hang that it is or leads to, or where a leaked frame was allocated. */
    @Override
    public List<String> backtrace() {
        return violation.effect() == null
                ? violation.backtrace()
                : violation.effect().backtrace();
    }

    @Override
    public Map<String, Object> fields() {
        return Map.of("circumstances", violation.circumstances());
    }

    @Override
    public boolean isWarning() {
        return violation.isWarning();
    }

    @Override
    public boolean isVisible() {
        return violation.shown().symptom().isVisible();
    }

    /** A program that reads the dirty page shows it better. */
    @Override
    public boolean isProvisional() {
        return violation.symptom() == Symptom.DIRTY_PAGE;
    }

    @Override
    public boolean needsLockstep() {
        return violation.symptom() == Symptom.DIVERGENCE;
    }
}
