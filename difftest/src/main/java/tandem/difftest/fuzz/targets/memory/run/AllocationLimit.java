package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import tandem.difftest.fuzz.agent.RefusedAllocation;
import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.emulator.hart.Hart;

/**
 * Makes {@code kalloc} return null: once, where a program asks for that, or for as long as memory is to be used up.
 * Using all of it takes most kernels a billion instructions, so once a program sets out to, only a few more frames are
 * given. On QEMU the same program uses up the real thing.
 */
final class AllocationLimit {
    private static final int FRAMES = 32;
    private static final int NONE = Integer.MAX_VALUE;

    private final RefusedAllocation refusal = new RefusedAllocation();
    private List<Operation> operations = List.of();

    /** For each operation, the calls from its beginning to that of the next. */
    private int[] calls = new int[0];

    private int current;
    private int untilFailure;
    private int largestBalance = NONE;

    void begin(Program program) {
        operations = program.flattened();
        calls = new int[operations.size()];
        current = NONE;
        untilFailure = 0;
        largestBalance = NONE;
    }

    void accept(AgentEvent event) {
        if (event.phase() == AgentEvent.Phase.BEGAN && event.serial() == 0 && event.index() < calls.length) {
            current = event.index();
            if (operations.get(current).kind() == OperationKind.FAIL_ALLOCATION) {
                untilFailure = operations.get(current).size();
            }
        } else if (event.phase() == AgentEvent.Phase.ENDED && event.first() == 0) {
            current = NONE;
            untilFailure = 0;
        }
    }

    int calls(int operation) {
        return calls[operation];
    }

    /** For a hart that is about to enter kalloc. True if the machine must pause, for {@link #refuse}. */
    boolean isSpent(Hart hart, ProgramMonitor programMonitor) {
        if (current == NONE) {
            return false;
        }
        calls[current]++;
        boolean isSpent = --untilFailure == 0 || isUsedUp(programMonitor);
        if (isSpent) {
            refusal.begin(hart);
        }
        return isSpent;
    }

    private boolean isUsedUp(ProgramMonitor programMonitor) {
        if (!programMonitor.oracle().isExhausting()) {
            largestBalance = NONE;
            return false;
        }
        int balance = programMonitor.frames().framesInUse();
        if (largestBalance == NONE) {
            largestBalance = balance + FRAMES;
        }
        return balance >= largestBalance;
    }

    /** After each pause of the machine. */
    void refuse() {
        refusal.finish();
    }
}
