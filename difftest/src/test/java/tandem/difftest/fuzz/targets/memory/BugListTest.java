package tandem.difftest.fuzz.targets.memory;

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
import tandem.difftest.report.text.FuzzText;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.difftest.trace.verdict.Verdict;

/** Which findings count as one bug, and in what order a report lists them. */
@Tag(Tags.QUICK)
class BugListTest {
    private static final Diagnosis PLACE = new Diagnosis(
            new CodeLocation(0, "vmfault", "", List.of(new SourceLine("vmfault", "kernel/vm.c", 7, ""))), "Look here.");

    private static Finding finding(Symptom symptom, Diagnosis place, boolean isInHandout) {
        MemoryFault fault = MemoryFault.of(
                Program.of(),
                Violation.of(symptom, "", "It went wrong."),
                KernelTraits.UNKNOWN,
                InstructionBudget.BRISK);
        return new Finding(fault.diagnosed(Optional.of(place), "", isInHandout), 0, Confirmation.PENDING);
    }

    private static String report(Finding... findings) {
        FuzzVerdict verdict = new FuzzVerdict(Verdict.FAIL, List.of(findings), List.of(), List.of());
        return FuzzText.ofReplay(List.of(new CaseReplay.Replayed(Path.of("case.json"), 0, verdict)));
    }

    @Test
    void unrelatedFindingsOfOneLineEachHaveARow() {
        assertThat(report(finding(Symptom.PANIC, PLACE, false), finding(Symptom.DIRTY_PAGE, PLACE, false)))
                .containsPattern("To fix\n +error +kernel/vm.c:7 in vmfault +panic\n +error .* dirty-page\n")
                .contains("2 errors");
    }

    @Test
    void findingsWithOneCauseAreOneBug() {
        Diagnosis shared = PLACE.withCause("below-zero");

        assertThat(report(finding(Symptom.PANIC, shared, false), finding(Symptom.HANG, shared, false)))
                .contains("The same cause also gives this error: hang", "1 error");
    }

    @Test
    void theHandoutsFaultsComeAfterTheStudents() {
        assertThat(report(finding(Symptom.PANIC, PLACE, true), finding(Symptom.LEAK, PLACE.asWeak(List.of()), false)))
                .containsSubsequence("To fix", "(a guess)", "error: leak", FuzzText.IN_HANDOUT, "error: panic");
    }
}
