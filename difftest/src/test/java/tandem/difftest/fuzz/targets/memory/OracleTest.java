package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.oracle.AllocatorTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Oracle;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.testing.Tags;

/** The model, given made-up answers: each wrong one must be caught, and each fair one accepted. */
@Tag(Tags.QUICK)
class OracleTest {
    private static final long PAGE = Address.PAGE;
    private static final long HEAP = 4 * PAGE;
    private static final KernelTraits LAZY = new KernelTraits(
            false,
            Address.TRAPFRAME,
            new ProcessLayout(HEAP - 2 * PAGE, HEAP),
            false,
            AllocatorTraits.UNKNOWN,
            false,
            0,
            Optional.empty());

    private final List<Operation> operations = new ArrayList<>();
    private final List<AgentEvent> events =
            new ArrayList<>(List.of(new AgentEvent(0, 0, 0, AgentEvent.Phase.STARTED, HEAP, HEAP - 2 * PAGE)));
    private long end = HEAP;

    private void tell(AgentEvent.Phase phase, long first, long second) {
        events.add(new AgentEvent(0, 0, operations.size() - 1, phase, first, second));
    }

    private void sbrk(long by) {
        sbrk(by, end, end + by);
    }

    private void sbrk(long by, long result, long after) {
        operations.add(Operation.sbrk(by));
        tell(AgentEvent.Phase.BEGAN, by, 0);
        tell(AgentEvent.Phase.MOVING, by, 0);
        tell(AgentEvent.Phase.MOVED, result, after);
        tell(AgentEvent.Phase.RETURNED, result, -1);
        end = after;
    }

    private void begin(OperationKind kind, long offset, int size) {
        operations.add(Operation.of(kind, Address.heap(offset), size));
        tell(AgentEvent.Phase.BEGAN, HEAP + offset, 0);
    }

    private void perform(OperationKind kind, long offset, int size, long result) {
        begin(kind, offset, size);
        tell(AgentEvent.Phase.RETURNED, result, -1);
    }

    private List<Violation> violations(int status) {
        Oracle oracle = new Oracle(new Program(operations), LAZY);
        events.forEach(oracle::accept);
        oracle.accept(new AgentEvent(0, 0, 0, AgentEvent.Phase.ENDED, 0, status));
        return oracle.violations();
    }

    private List<Symptom> symptoms(int status) {
        return violations(status).stream().map(Violation::symptom).toList();
    }

    @Test
    void aLoadMustFindWhatWasStored() {
        sbrk(PAGE);
        perform(OperationKind.STORE, 8, 8, 0);
        perform(OperationKind.LOAD, 8, 8, Operation.valueAt(1));
        assertThat(symptoms(0)).isEmpty();

        perform(OperationKind.LOAD, 9, 1, 0);
        assertThat(symptoms(0)).containsExactly(Symptom.WRONG_DATA);
    }

    @Test
    void aPageThatWasReleasedMustComeBackAsZerosButPartOfOneNeedNot() {
        sbrk(PAGE);
        perform(OperationKind.STORE, 100, 1, 0);
        sbrk(-4000);
        sbrk(4000);
        perform(OperationKind.LOAD, 100, 1, 0x12);
        perform(OperationKind.LOAD, 100, 1, 0);
        assertThat(symptoms(0)).isEmpty();

        sbrk(-PAGE);
        sbrk(PAGE);
        perform(OperationKind.LOAD, 100, 1, 0x12);
        assertThat(symptoms(0)).containsExactly(Symptom.WRONG_DATA);
    }

    @Test
    void aChdirThatSucceedsOnAnOldStringPastTheBreakMayHaveLeftTheDirectory() {
        sbrk(PAGE - 8);
        perform(OperationKind.CHDIR, PAGE, 0, 0);
        perform(OperationKind.OPEN, 8, 0, -1);

        assertThat(symptoms(0)).isEmpty();
    }

    @Test
    void aChdirThatFailsOnAnOldStringPastTheBreakExcusesNothing() {
        sbrk(PAGE - 8);
        perform(OperationKind.CHDIR, PAGE, 0, -1);
        perform(OperationKind.OPEN, 8, 0, -1);

        assertThat(symptoms(0)).containsExactly(Symptom.CALL_FAILED);
    }

    @Test
    void anAccessAboveTheBreakMustKill() {
        sbrk(PAGE);
        begin(OperationKind.LOAD, PAGE - 1, 2);
        assertThat(symptoms(-1)).isEmpty();

        tell(AgentEvent.Phase.RETURNED, 0, -1);
        assertThat(symptoms(0)).containsExactly(Symptom.SURVIVED);
    }

    @Test
    void pastTheBreakButInItsPageOnlyAnUntouchedPageMayKill() {
        sbrk(8);
        begin(OperationKind.LOAD, 100, 1);
        assertThat(symptoms(-1)).isEmpty();

        tell(AgentEvent.Phase.RETURNED, 0, -1);
        begin(OperationKind.LOAD, 100, 1);
        assertThat(symptoms(-1)).containsExactly(Symptom.KILLED);
    }

    @Test
    void pastTheBreakButInItsPageAStoreMayKillOnceThePageWasShared() {
        sbrk(8);
        perform(OperationKind.STORE, 0, 1, 0);
        operations.add(Operation.of(OperationKind.ORPHAN));
        tell(AgentEvent.Phase.BEGAN, 0, 0);
        tell(AgentEvent.Phase.RETURNED, 0, -1);
        begin(OperationKind.STORE, 100, 1);
        assertThat(symptoms(-1)).isEmpty();

        tell(AgentEvent.Phase.RETURNED, 0, -1);
        begin(OperationKind.STORE, 0, 1);
        assertThat(symptoms(-1)).containsExactly(Symptom.KILLED);
    }

    @Test
    void aBufferPartlyPastTheBreakMayGiveAShortCountOrFail() {
        sbrk(PAGE);
        perform(OperationKind.READ_FILE, PAGE - 8, 16, 8);
        perform(OperationKind.READ_FILE, PAGE - 8, 16, -1);
        assertThat(symptoms(0)).isEmpty();

        perform(OperationKind.READ_FILE, PAGE - 8, 16, 9);
        assertThat(symptoms(0)).containsExactly(Symptom.CALL_ACCEPTED);
    }

    @Test
    void theFullCountForACopyThatFailedIsAWarningThatNamesTheStockKernel() {
        perform(OperationKind.WRITE_PIPE, 0, 16, 16);

        assertThat(violations(0))
                .singleElement()
                .matches(Violation::isWarning)
                .extracting(Violation::summary)
                .asString()
                .contains("2019");
    }

    @Test
    void aCallMustDeliverWhatItCounts() {
        sbrk(PAGE);
        begin(OperationKind.READ_FILE, 0, 16);
        tell(AgentEvent.Phase.RETURNED, 16, 8);

        assertThat(symptoms(0)).containsExactly(Symptom.DATA_LOST);
    }

    @Test
    void aCallThatFailsDoesNotHideTheNextFault() {
        sbrk(2 * PAGE);
        perform(OperationKind.FSTAT, 0, 0, -1);
        perform(OperationKind.OPEN, PAGE, 0, -1);
        perform(OperationKind.PIPE, 2 * PAGE, 0, 0);

        assertThat(symptoms(0)).containsExactly(Symptom.CALL_FAILED, Symptom.CALL_FAILED, Symptom.CALL_ACCEPTED);
    }

    @Test
    void shrinkingBelowZeroMayReturnEitherAnswerButMustNotMoveTheBreak() {
        sbrk(-8 * PAGE, -1, HEAP);
        sbrk(-8 * PAGE, HEAP, HEAP);
        assertThat(symptoms(0)).isEmpty();

        sbrk(-8 * PAGE);
        assertThat(symptoms(0)).containsExactly(Symptom.WRONG_BREAK);
    }

    @Test
    void sbrkMayRefuseToGiveTheStackAwayButNotToGrowByAPage() {
        sbrk(-PAGE, -1, HEAP);
        assertThat(symptoms(0)).isEmpty();

        sbrk(PAGE, -1, HEAP);
        assertThat(symptoms(0)).containsExactly(Symptom.SBRK_REFUSED);
    }

    @Test
    void withMemoryUsedUpACallMayFailOrKill() {
        sbrk(PAGE);
        perform(OperationKind.EXHAUST_IN_CALL, 0, 0, 0);
        perform(OperationKind.READ_FILE, 0, 1, -1);
        begin(OperationKind.FSTAT, 0, 0);

        assertThat(symptoms(-1)).isEmpty();
    }

    @Test
    void aFaultExplainsItselfInMoreCircumstancesButNotInFewer() {
        sbrk(2 * PAGE);
        perform(OperationKind.READ_FILE, 0, 8, -1);
        perform(OperationKind.READ_FILE, PAGE - 4, 8, -1);
        List<Violation> both = violations(0);

        assertThat(both.get(0).explains(both.get(1))).isTrue();
        assertThat(both.get(1).explains(both.get(0))).isFalse();
    }

    @Test
    void aFailingKallocExplainsTheSameFaultWithMemoryUsedUpAndNotTheReverse() {
        Violation usedUp = wrongData(Circumstance.FORKED, Circumstance.SCARCE);
        Violation failing = wrongData(Circumstance.FORKED, Circumstance.SCARCE, Circumstance.FAILED_ALLOCATION);

        assertThat(failing.explains(usedUp)).isTrue();
        assertThat(usedUp.explains(failing)).isFalse();
        assertThat(wrongData(Circumstance.FORKED).explains(failing)).isTrue();
    }

    private static Violation wrongData(Circumstance... circumstances) {
        return new Violation(Symptom.WRONG_DATA, "access", List.of(circumstances), 0, 0, "", "", List.of(), null);
    }
}
