package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.guest.kernel.KernelCode;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.guest.kernel.WatchedKernel;
import tandem.difftest.guest.source.SourceMap;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/** Says where in the kernel or a program a hart is, and how it got there. */
public final class CodeLocator {
    private final Machine machine;
    private final Guest guest;
    private final TrapHistory traps;
    private final WatchedKernel kernel;

    /** It must be made before the machine runs, and before any listener to traps that uses it. */
    public CodeLocator(Machine machine, Guest guest) {
        this.machine = machine;
        this.guest = guest;
        this.traps = new TrapHistory(machine, symbols());
        this.kernel = new WatchedKernel(machine, new KernelDescription(guest.kernel()));
    }

    public Machine machine() {
        return machine;
    }

    /** Its watchers, which everything that looks at this machine shares. */
    public WatchedKernel kernel() {
        return kernel;
    }

    /** The kernel's. */
    public Symbols symbols() {
        return guest.kernel().symbols();
    }

    public KernelCode code() {
        return kernel.description().code();
    }

    /** The kernel's instruction that was linked at this address. */
    public CodeLocation inKernel(long pc) {
        return guest.kernelSource().at(pc, pc);
    }

    /** Names one of the last instructions that a hart ran, or its next. */
    public CodeLocation place(Hart hart, Privilege privilege, long pc) {
        return mark(hart, privilege, pc).get();
    }

    /** As {@link #place}, but quick, and for a name that may be wanted when another process runs. */
    public Supplier<CodeLocation> mark(Hart hart, Privilege privilege, long pc) {
        boolean hasLeftProcess = privilege == Privilege.USER && hart.privilege() != Privilege.USER;
        CallState state = hasLeftProcess
                ? new CallState(privilege, 0, pc, 0, 0, traps.lastProgram(hart))
                : CallState.of(hart, privilege, pc, machine.ram());
        return () -> place(state);
    }

    /** Also names code that runs at another address than it was linked at, like the trampoline. */
    CodeLocation place(CallState state) {
        long pc = state.pc();
        long linked = state.privilege() == Privilege.USER
                        || symbols().containing(pc).isPresent()
                ? pc
                : PageWalk.of(machine.ram(), state.satp(), pc).physical().orElse(pc);
        return codeOf(state).map(code -> code.at(pc, linked)).orElse(CodeLocation.unnamed(pc));
    }

    Optional<SourceMap> codeOf(CallState state) {
        return state.privilege() == Privilege.USER
                ? guest.programs().of(state.program())
                : Optional.of(guest.kernelSource());
    }

    /** The call in the kernel that returns to this address. */
    public CodeLocation callBefore(long returnAddress) {
        return guest.kernelSource().callBefore(returnAddress);
    }

    /** A stack that was taken earlier, up to the last call that can have happened. */
    public Backtrace named(CallStack stack) {
        List<Backtrace.Frame> frames = new ArrayList<>();
        frames.add(new Backtrace.Frame(inKernel(stack.pc()), Privilege.SUPERVISOR, Optional.empty()));
        long callee = stack.pc();
        for (long address : stack.returnAddresses().toArray()) {
            if (!code().contains(address - 1)
                    || !guest.kernelSource().callSites().mayReturn(callee, address)) {
                break;
            }
            frames.add(new Backtrace.Frame(callBefore(address), Privilege.SUPERVISOR, Optional.empty()));
            callee = address - 1;
        }
        return new Backtrace(stack.hart(), Privilege.SUPERVISOR, List.copyOf(frames));
    }

    public Backtrace backtrace(Hart hart) {
        CallState state = CallState.of(hart, hart.privilege(), hart.pc(), machine.ram());
        return new Backtrace(hart.id(), hart.privilege(), Unwinder.from(state, this, traps));
    }

    public List<Backtrace> backtraces() {
        return machine.harts().stream().map(this::backtrace).toList();
    }
}
