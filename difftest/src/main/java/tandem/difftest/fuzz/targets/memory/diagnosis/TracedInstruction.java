package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * One execution of an instruction of the kernel.
 *
 * @param operation the index of the latest operation that had begun
 * @param time how many instructions had been traced
 */
record TracedInstruction(long pc, Call call, int operation, long time) {
    /** One of which only the place matters. */
    static TracedInstruction at(long pc, Call call) {
        return new TracedInstruction(pc, call, Violation.NO_OPERATION, 0);
    }

    /** Its place, and then those of its callers. */
    List<CodeLocation> stack(CodeLocator locator) {
        return Stream.concat(Stream.of(pc), call.callSites())
                .map(locator::inKernel)
                .toList();
    }
}
