package tandem.difftest.guest.sanitize;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.guest.kernel.WatchedKernel;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/** What the checks share: the machine, names for its code, and somewhere to report. */
record CheckContext(CodeLocator locator, Consumer<KernelFault> listener) {
    Machine machine() {
        return locator.machine();
    }

    WatchedKernel kernel() {
        return locator.kernel();
    }

    Symbols symbols() {
        return locator.symbols();
    }

    void report(KernelFault.Kind kind, String summary, List<KernelFault.Stack> stacks) {
        listener.accept(new KernelFault(kind, summary, machine().clock().instructions(), stacks));
    }

    /** What a hart is doing now, under a word such as "used". */
    KernelFault.Stack now(String deed, Hart hart) {
        return new KernelFault.Stack(deed + " by hart " + hart.id(), locator.backtrace(hart));
    }

    /** None, if it was not seen. */
    List<KernelFault.Stack> earlier(String deed, @Nullable CallStack stack) {
        return stack == null
                ? List.of()
                : List.of(new KernelFault.Stack(deed + " by hart " + stack.hart(), locator.named(stack)));
    }
}
