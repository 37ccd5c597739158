package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * Something that one of the kernel's instructions did.
 *
 * @param operation the index of the latest that had begun
 */
record Deed(long pc, Call call, int operation, long time) {
    /** Its place, and then those of its callers. */
    List<CodeLocation> stack(CodeLocator locator) {
        List<CodeLocation> stack = new ArrayList<>(List.of(locator.inKernel(pc)));
        for (Call each = call; each.caller != null && each.trap == null; each = each.caller) {
            stack.add(locator.inKernel(each.site));
        }
        return stack;
    }
}
