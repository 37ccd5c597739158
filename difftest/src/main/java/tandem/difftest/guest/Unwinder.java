package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.source.SourceMap;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** Makes one backtrace. It follows frame pointers, which every xv6 is built with. */
final class Unwinder {
    private static final int DEEPEST = 32;
    private static final long LARGEST_FRAME = 1 << 16;

    // From the frame pointer.
    private static final int RETURN_ADDRESS = -8;
    private static final int OUTER_FRAME = -16;

    private final CodeLocator locator;
    private final TrapHistory traps;
    private final Memory ram;
    private final List<Backtrace.Frame> frames = new ArrayList<>();

    private Unwinder(CodeLocator locator, TrapHistory traps) {
        this.locator = locator;
        this.traps = traps;
        this.ram = locator.machine().ram();
    }

    static List<Backtrace.Frame> from(CallState state, CodeLocator locator, TrapHistory traps) {
        Unwinder unwinder = new Unwinder(locator, traps);
        Optional<TrapHistory.Interrupted> next = unwinder.unwind(state, Optional.empty());
        while (next.isPresent() && unwinder.frames.size() < 2 * DEEPEST) {
            next = unwinder.unwind(next.get().state(), next.map(TrapHistory.Interrupted::trap));
        }
        return List.copyOf(unwinder.frames);
    }

    /** Adds the frames up to a trap's handler, and gives that trap. */
    private Optional<TrapHistory.Interrupted> unwind(CallState state, Optional<Trap> trap) {
        frames.add(new Backtrace.Frame(locator.place(state), state.privilege(), trap));
        Optional<SourceMap> code = locator.codeOf(state);
        Symbols symbols = code.map(SourceMap::symbols).orElse(new Symbols(List.of()));
        boolean isKernel = state.privilege() != Privilege.USER;
        long frame = state.fp();
        long pc = state.pc();
        for (int depth = 1; depth < DEEPEST; depth++) {
            Optional<TrapHistory.Interrupted> handled = isKernel ? traps.handledAt(pc, frame) : Optional.empty();
            if (handled.isPresent()) {
                return handled;
            }
            long saved = word(state, frame + RETURN_ADDRESS);
            long callee = depth == 1 ? pc : pc - 1;
            long own = frame;
            if (depth == 1 && isOuterFrame(frame, saved)) {
                // A function that calls nothing saves the frame pointer alone, where others put the return address.
                pc = state.ra();
                frame = saved;
            } else if (depth == 1 && hasNoFrame(state, saved, symbols)) {
                pc = state.ra();
            } else {
                long outer = word(state, frame + OUTER_FRAME);
                pc = saved;
                frame = isOuterFrame(frame, outer) || traps.handledAt(pc, outer).isPresent() ? outer : 0;
            }
            if (code.isPresent() ? !code.get().callSites().mayReturn(callee, pc) : depth > 1 || frame != saved) {
                frame = own;
                break;
            }
            CodeLocation call = code.isPresent() ? code.get().callBefore(pc) : CodeLocation.unnamed(pc);
            frames.add(new Backtrace.Frame(call, state.privilege(), Optional.empty()));
        }
        return isKernel ? traps.servedOn(frame) : Optional.empty();
    }

    /** So it is in a prologue, an epilogue and assembly. With a frame, ra is as saved or points into the function. */
    private static boolean hasNoFrame(CallState state, long saved, Symbols symbols) {
        Optional<Symbols.Symbol> function = symbols.containing(state.pc());
        Optional<Symbols.Symbol> caller = symbols.containing(state.ra() - 1);
        boolean isAtEntry = function.filter(own -> own.address() == state.pc()).isPresent();
        return caller.isPresent() && (isAtEntry || (!caller.equals(function) && state.ra() != saved));
    }

    private static boolean isOuterFrame(long frame, long outer) {
        return outer > frame && outer - frame < LARGEST_FRAME;
    }

    private long word(CallState state, long address) {
        long physical = PageWalk.of(ram, state.satp(), address).physical().orElse(0);
        return ram.contains(physical, Long.BYTES) ? ram.read(physical, Long.BYTES) : 0;
    }
}
