package tandem.difftest.investigate.gdb;

import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.MemoryWatcher;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Machine;

/**
 * Finds the accesses that hit watchpoints, without slowing those to other pages. It learns from the harts' page walks
 * which frames lie behind a watched address. The sanitizer, if it was there first, is still told all that it asks for.
 */
final class WatchedPages implements MemoryWatcher {
    private final Machine machine;
    private final BiConsumer<Hart, StopPoint> listener;
    private final @Nullable MemoryWatcher first;
    private final Set<Long> frames = new HashSet<>();
    private List<StopPoint> points = List.of();

    WatchedPages(Machine machine, BiConsumer<Hart, StopPoint> listener) {
        this.machine = machine;
        this.listener = listener;
        this.first = machine.memoryWatcher().orElse(null);
    }

    /** This empties the TLBs, so that each page is walked again. */
    void watch(List<StopPoint> watchpoints) {
        points = watchpoints;
        frames.clear();
        machine.watchMemory(this);
    }

    @Override
    public void walked(Hart hart, long address, Access access, long location, long frame, boolean isUsed) {
        if (first != null) {
            first.walked(hart, address, access, location, frame, isUsed);
        }
        for (StopPoint point : points) {
            if (location != NO_LEAF && point.covers(Paging.pageOf(address), Paging.PAGE_SIZE)) {
                frames.add(frame);
            }
        }
    }

    @Override
    public void switching(Hart hart) {
        if (first != null) {
            first.switching(hart);
        }
    }

    @Override
    public void fenced(Hart hart, OptionalLong address, OptionalLong space) {
        if (first != null) {
            first.fenced(hart, address, space);
        }
    }

    @Override
    public boolean watches(long frame, Access access) {
        return hasPointIn(frame, access) || (first != null && first.watches(frame, access));
    }

    /** A TLB entry for stores serves loads too, so a page whose loads are watched gets neither. */
    private boolean hasPointIn(long frame, Access access) {
        for (StopPoint point : points) {
            if ((point.sees(access) || access == Access.STORE)
                    && (point.coversPhysical(frame, Paging.PAGE_SIZE) || frames.contains(frame))) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void accessing(Hart hart, long physical, int size, Access access) {
        if (first != null && first.watches(Paging.pageOf(physical), access)) {
            first.accessing(hart, physical, size, access);
        }
        for (StopPoint point : points) {
            if (point.sees(access) && point.liesAt(physical, size, hart)) {
                listener.accept(hart, point);
            }
        }
    }

    @Override
    public boolean allowsStores(long physical, int size) {
        return first != null
                && !hasPointIn(Paging.pageOf(physical), Access.STORE)
                && first.allowsStores(physical, size);
    }
}
