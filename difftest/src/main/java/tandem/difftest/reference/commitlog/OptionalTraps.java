package tandem.difftest.reference.commitlog;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.emulator.hart.Choices;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;

/**
 * Raises an exception that the specification leaves to the maker wherever the log has a trap. A hart may decide anew on
 * each misaligned access. On A and D bits, and on whether it has a CSR, it is held to what it did first.
 */
final class OptionalTraps implements Choices {
    static final long HARDWARE_MARKS_PAGES = 1L << 61;

    private final MemoryPeek peek;
    private final Checker checker;
    private final Map<Long, Boolean> lacksCsr = new HashMap<>();
    private @Nullable Boolean faultsOnUnmarkedPages;

    /** Set while the emulator runs an instruction that has no line. */
    private @Nullable HandlerReads trap;

    OptionalTraps(MemoryPeek peek, Checker checker) {
        this.peek = peek;
        this.checker = checker;
    }

    /** Has the emulator try an instruction at which the log's hart trapped. */
    void during(HandlerReads reads, Runnable attempt) {
        trap = reads;
        attempt.run();
        trap = null;
    }

    @Override
    public boolean raises(Kind kind, Cause cause) {
        boolean raises = switch (kind) {
            case MISALIGNED_ACCESS ->
                trap != null && !isNamed(Cause.LOAD_PAGE_FAULT, Cause.STORE_PAGE_FAULT) && !isAccessFault();
            case MISALIGNED_ATOMIC -> isNamed(cause);
            case UNMARKED_PAGE -> faultsOnUnmarkedPage(cause);
            case FAILING_SC -> trap != null;
            case OPTIONAL_CSR -> lacksCsr.computeIfAbsent(csrGroup(), unused -> trap != null);
        };
        if (raises) {
            checker.took(Input.OPTIONAL_TRAP);
        }
        return raises;
    }

    private boolean faultsOnUnmarkedPage(Cause fault) {
        if ((peek.hart().csr(Csr.MENVCFG) & HARDWARE_MARKS_PAGES) != 0) {
            return false;
        } else if (faultsOnUnmarkedPages == null) {
            boolean cameLater = fault == Cause.FETCH_PAGE_FAULT ? isFromInstruction() : isAccessFault();
            faultsOnUnmarkedPages = trap != null && !cameLater;
        }
        return faultsOnUnmarkedPages;
    }

    /** Whether the trap is one that the instruction could raise once it had been fetched. */
    private boolean isFromInstruction() {
        Instruction instruction = peek.instruction();
        boolean fromAccess = isAccessFault()
                || isNamed(
                        Cause.LOAD_PAGE_FAULT, Cause.STORE_PAGE_FAULT, Cause.LOAD_MISALIGNED, Cause.STORE_MISALIGNED);
        return isNamed(Cause.ILLEGAL_INSTRUCTION)
                || (instruction.size() > 0 && fromAccess)
                || (peek.certainException().isPresent() && !isNamed(Cause.FETCH_PAGE_FAULT));
    }

    private boolean isAccessFault() {
        return isNamed(Cause.LOAD_ACCESS_FAULT, Cause.STORE_ACCESS_FAULT);
    }

    private boolean isNamed(Cause... causes) {
        for (Cause cause : causes) {
            if (trap != null && trap.cause.isPresent() && trap.cause.getAsLong() == cause.value()) {
                return true;
            }
        }
        return false;
    }

    /** The number of the CSR that the hart is using. It has all of PMP or none. */
    private long csrGroup() {
        long number = Instruction.decode(peek.hart().commit().bits).immediate();
        return Csr.byNumber((int) number).filter(Csr::isPmp).isPresent() ? Csr.PMPCFG0.number() : number;
    }
}
