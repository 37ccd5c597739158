package tandem.difftest.guest.sanitize;

import java.util.BitSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/** The frames that kalloc has given out, for as long as some of their bytes are as it left them. */
final class FreshPages implements Stateful {
    /** A page whose bytes are stored to again and again is the kernel's own, like a stack, and is left alone. */
    private static final int MOST_REPEATS = 64;

    private final Memory ram;
    private final @Nullable Page[] pages;
    private final BitSet tracked = new BitSet();

    private static final class Page {
        final BitSet written = new BitSet(Paging.PAGE_SIZE);
        int repeats;
    }

    FreshPages(Memory ram) {
        this.ram = ram;
        this.pages = new Page[ram.size() / Paging.PAGE_SIZE];
    }

    void add(long frame) {
        pages[number(frame)] = new Page();
        tracked.set(number(frame));
    }

    void remove(long frame) {
        pages[number(frame)] = null;
        tracked.clear(number(frame));
    }

    boolean contains(long frame) {
        return pages[number(frame)] != null;
    }

    void written(long physical, int size) {
        Page page = pages[number(physical)];
        if (page == null) {
            return;
        }
        int start = (int) (physical & Paging.OFFSET_MASK);
        page.repeats += page.written.nextClearBit(start) >= start + size ? 1 : 0;
        page.written.set(start, start + size);
        if (page.repeats > MOST_REPEATS || page.written.nextClearBit(0) >= Paging.PAGE_SIZE) {
            remove(physical);
        }
    }

    /** How many bytes are not zero, and have not been written. */
    int oldBytes(long frame) {
        Page page = pages[number(frame)];
        return page == null
                ? 0
                : (int) IntStream.range(0, Paging.PAGE_SIZE)
                        .filter(offset -> !page.written.get(offset) && ram.read(frame + offset, 1) != 0)
                        .count();
    }

    private int number(long physical) {
        return ram.offset(physical) >>> Paging.PAGE_SHIFT;
    }

    /** A restore forgets them all, which can only hide a fault. */
    @Override
    public Runnable save() {
        return () -> {
            tracked.stream().forEach(number -> pages[number] = null);
            tracked.clear();
        };
    }
}
