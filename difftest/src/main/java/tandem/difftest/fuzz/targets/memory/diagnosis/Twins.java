package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;

/** Programs that are like one that fails, and may pass. Each lacks one thing that the fault may need. */
final class Twins {
    private static final long WELL_PAST_THE_BREAK = 64 * Address.PAGE;

    /**
     * @param index of the operation that stands for the one that failed
     * @param difference how it differs, as in "the same call on touched pages"
     */
    record Twin(Program program, int index, String difference) {}

    private Twins() {}

    /** The likeliest to tell something come first. */
    static List<Twin> of(Program program, int index) {
        List<Operation> all = program.flattened();
        Operation failed = all.get(index);
        List<Twin> twins = new ArrayList<>();
        boolean isOnMemory = failed.kind().hasAddress()
                && failed.span() > 0
                && !failed.kind().needsMappings();
        if (isOnMemory) {
            for (OperationKind touch : List.of(OperationKind.LOAD, OperationKind.STORE)) {
                List<Operation> touches = new ArrayList<>();
                for (long offset = 0; offset < failed.span() + Address.PAGE - 1; offset += Address.PAGE) {
                    Address at = failed.at().plus(Math.min(offset, failed.span() - 1) - failed.lead());
                    touches.add(Operation.of(touch, at, 1));
                }
                touches.add(failed);
                twins.add(new Twin(program.replacing(index, touches), index + touches.size() - 1, "on touched pages"));
            }
        }
        for (int earlier = index - 1; earlier >= 0; earlier--) {
            Operation dropped = all.get(earlier);
            if (dropped.kind() != OperationKind.FORK) {
                twins.add(new Twin(
                        program.replacing(earlier, List.of()),
                        index - 1,
                        "without " + dropped.kind().phrase()));
            }
        }
        if (isOnMemory) {
            for (Address other : List.of(Address.end(WELL_PAST_THE_BREAK), Address.guard(0))) {
                Program moved = program.replacing(index, List.of(failed.withAddress(other)));
                twins.add(new Twin(moved, index, "at " + other));
            }
        }
        return twins.stream().filter(twin -> twin.program.isWellFormed()).toList();
    }
}
