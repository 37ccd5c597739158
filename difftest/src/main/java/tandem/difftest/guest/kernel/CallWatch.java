package tandem.difftest.guest.kernel;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Stateful;

/** Follows the calls of one function to their returns, on whichever hart those come. */
final class CallWatch<T> implements Stateful {
    private final WatchedKernel kernel;
    private final Function<Hart, T> onEntry;
    private final BiConsumer<Hart, T> onReturn;
    private final Set<Long> watchedReturns = new HashSet<>();
    private final List<Call<T>> active = new ArrayList<>();

    private record Call<T>(long sp, long returnAddress, T context) {}

    CallWatch(WatchedKernel kernel, Symbols.Symbol function, Function<Hart, T> onEntry, BiConsumer<Hart, T> onReturn) {
        this.kernel = kernel;
        this.onEntry = onEntry;
        this.onReturn = onReturn;
        kernel.watch(function.address(), this::entered);
        kernel.machine().includeInSnapshots(this);
    }

    private void entered(Hart hart) {
        long sp = hart.register(Register.SP);
        long returnAddress = hart.register(Register.RA);
        if (watchedReturns.add(returnAddress)) {
            kernel.watch(returnAddress, this::returned);
        }
        active.removeIf(call -> call.sp == sp);
        active.add(new Call<>(sp, returnAddress, onEntry.apply(hart)));
    }

    private void returned(Hart hart) {
        for (int i = 0; i < active.size(); i++) {
            if (active.get(i).sp == hart.register(Register.SP) && active.get(i).returnAddress == hart.pc()) {
                onReturn.accept(hart, active.remove(i).context);
                return;
            }
        }
    }

    /** Whether the hart is in the function, or in one that it has called. */
    boolean isRunningOn(Hart hart) {
        for (Call<T> call : active) {
            if (Long.compareUnsigned(call.sp - hart.register(Register.SP), Paging.PAGE_SIZE) < 0) {
                return true;
            }
        }
        return false;
    }

    Stream<T> contexts() {
        return active.stream().map(Call::context);
    }

    @Override
    public Runnable save() {
        List<Call<T>> saved = List.copyOf(active);
        return () -> {
            active.clear();
            active.addAll(saved);
        };
    }
}
