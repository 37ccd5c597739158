package tandem.difftest.report.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.CaseReplay;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Finding;
import tandem.difftest.fuzz.engine.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Verdict;

@Tag(Tags.QUICK)
class FuzzTextTest {
    private static Finding finding(Symptom symptom, Confirmation confirmation) {
        MemoryFault fault = MemoryFault.of(
                        Program.of(),
                        Violation.of(symptom, "", "It went wrong."),
                        KernelTraits.UNKNOWN,
                        InstructionBudget.BRISK)
                .diagnosed(
                        Optional.of(
                                new Diagnosis(CodeLocation.unnamed(0x80001000L), "", List.of(), false, "one cause")),
                        "",
                        false);
        return new Finding(fault, 0, confirmation);
    }

    @Test
    void aFaultInThePageTablesAloneIsNeverCalledConfirmed() {
        List<Finding> findings = List.of(
                finding(Symptom.LEAK, Confirmation.PLAIN), finding(Symptom.MAPPED_UNTOUCHED, Confirmation.TABLES_ONLY));
        FuzzVerdict verdict = new FuzzVerdict(Verdict.FAIL, findings, List.of(), List.of());

        String text = FuzzText.ofReplay(List.of(new CaseReplay.Replayed(Path.of("case.json"), 0, verdict)));

        assertThat(text).containsOnlyOnce("confirmed").contains("also", "seen in the page tables");
    }
}
