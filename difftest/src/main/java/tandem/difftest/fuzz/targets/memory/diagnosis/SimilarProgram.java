package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;

/**
 * A program that is like one that fails, but lacks one thing that the fault may need.
 *
 * @param index of the operation that stands for the one that failed
 * @param difference how it differs, as the start of a sentence
 */
record SimilarProgram(Program program, int index, String difference) {
    private static final long WELL_PAST_THE_BREAK = 64 * Address.PAGE;

    /** Those that are like a program which fails at this index. The likeliest to tell something come first. */
    static List<SimilarProgram> allLike(Program program, int index) {
        List<Operation> all = program.flattened();
        Operation failed = all.get(index);
        List<SimilarProgram> similar = new ArrayList<>();
        boolean isOnMemory = failed.kind().hasAddress()
                && failed.span() > 0
                && !failed.kind().needsMappings();
        if (isOnMemory) {
            similar.add(touchingFirst(program, index, OperationKind.LOAD));
            similar.add(touchingFirst(program, index, OperationKind.STORE));
        }
        for (int earlier = index - 1; earlier >= 0; earlier--) {
            OperationKind dropped = all.get(earlier).kind();
            if (dropped != OperationKind.FORK) {
                similar.add(new SimilarProgram(
                        program.replacing(earlier, List.of()), index - 1, "Without " + dropped.phrase()));
            }
        }
        if (isOnMemory) {
            for (Address other : List.of(Address.end(WELL_PAST_THE_BREAK), Address.guard(0))) {
                Program moved = program.replacing(index, List.of(failed.withAddress(other)));
                similar.add(new SimilarProgram(moved, index, "When the address is " + other));
            }
        }
        return similar.stream().filter(each -> each.program.isWellFormed()).toList();
    }

    private static SimilarProgram touchingFirst(Program program, int index, OperationKind touch) {
        Operation failed = program.flattened().get(index);
        List<Operation> touches = new ArrayList<>();
        for (long offset = 0; offset < failed.span() + Address.PAGE - 1; offset += Address.PAGE) {
            Address at = failed.at().plus(Math.min(offset, failed.span() - 1) - failed.lead());
            touches.add(Operation.of(touch, at, 1));
        }
        touches.add(failed);
        return new SimilarProgram(
                program.replacing(index, touches),
                index + touches.size() - 1,
                "When the pages have been touched first");
    }
}
