package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Says where in the kernel a hart is, and how it got there. */
public record CodeLocator(Machine machine, Symbols symbols) {
    private static final int DEEPEST = 32;
    private static final long LARGEST_FRAME = 1 << 16;

    /** Names {@code pc}, also in code that runs at another address than it was linked at, like the trampoline. */
    public CodeLocation place(Hart hart, Privilege privilege, long pc) {
        if (privilege == Privilege.USER) {
            return new CodeLocation(pc, "");
        }
        return new CodeLocation(
                pc,
                symbols.describe(pc)
                        .or(() -> symbols.describe(physical(hart, pc).orElse(pc)))
                        .orElse(""));
    }

    /** Follows frame pointers, which every xv6 is built with. */
    public Backtrace backtrace(Hart hart) {
        return unwind(hart, List.of(hart.pc()));
    }

    /** For a hart at the first instruction of a function, which has made no frame yet. */
    public Backtrace backtraceAtEntry(Hart hart) {
        return unwind(hart, List.of(hart.pc(), hart.register(Register.RA)));
    }

    public List<Backtrace> backtraces() {
        return machine.harts().stream().map(this::backtrace).toList();
    }

    private Backtrace unwind(Hart hart, List<Long> innermost) {
        List<Long> pcs = new ArrayList<>(innermost);
        long frame = hart.register(Register.FP);
        // A function that calls nothing saves the frame pointer alone, where others put the return address.
        long top = word(hart, frame - 8);
        if (pcs.size() == 1 && isOuterFrame(frame, top)) {
            pcs.add(hart.register(Register.RA));
            frame = top;
        }
        while (pcs.size() < DEEPEST && symbols.containing(word(hart, frame - 8)).isPresent()) {
            pcs.add(word(hart, frame - 8));
            long outer = word(hart, frame - 16);
            if (!isOuterFrame(frame, outer)) {
                break;
            }
            frame = outer;
        }
        List<CodeLocation> frames = new ArrayList<>();
        for (long pc : pcs) {
            frames.add(frames.isEmpty() ? place(hart, hart.privilege(), pc) : caller(hart, pc));
        }
        return new Backtrace(hart.id(), hart.privilege(), frames);
    }

    /** A call that never returns may be the last instruction of its function, so the byte before names the caller. */
    private CodeLocation caller(Hart hart, long returnAddress) {
        return symbols.containing(returnAddress - 1)
                .map(symbol -> new CodeLocation(returnAddress, symbol.describe(returnAddress)))
                .orElseGet(() -> place(hart, hart.privilege(), returnAddress));
    }

    private static boolean isOuterFrame(long frame, long outer) {
        return outer > frame && outer - frame < LARGEST_FRAME;
    }

    private long word(Hart hart, long address) {
        long physical = physical(hart, address).orElse(0);
        return machine.ram().contains(physical, 8) ? machine.ram().read(physical, 8) : 0;
    }

    private OptionalLong physical(Hart hart, long address) {
        long satp = hart.privilege() == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        return PageWalk.of(machine.ram(), satp, address).physical();
    }
}
