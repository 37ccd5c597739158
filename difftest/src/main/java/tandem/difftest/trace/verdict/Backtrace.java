package tandem.difftest.trace.verdict;

import java.util.List;
import java.util.Optional;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Where a hart is, and then each caller. Beyond a trap's handler it goes on in the code that trapped. */
public record Backtrace(int hart, Privilege privilege, List<Frame> frames) {
    /** A call, or with a trap the instruction at which that was taken. */
    public record Frame(CodeLocation place, Privilege privilege, Optional<Trap> trap) {}

    /** The frames up to the process that entered the kernel. */
    public Backtrace inKernel() {
        return new Backtrace(
                hart,
                privilege,
                frames.stream()
                        .takeWhile(frame -> frame.privilege != Privilege.USER || privilege == Privilege.USER)
                        .toList());
    }
}
