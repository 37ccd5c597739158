package tandem.emulator.hart;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/**
 * What page tables held before they were changed, for harts that follow a machine with other TLBs. Their own TLBs for
 * data then never hold a stale entry, so that they use one exactly where they are told that the other machine did.
 *
 * <p>A table that a walk has read is guarded. The first store to it keeps a copy, lifts the guard and
 * empties those TLBs.
 */
public final class OldTables implements Stateful {
    private static final int KEPT_COPIES = 256;
    private static final int KEPT_FENCES = 256;

    private final Memory ram;
    private final List<Hart> harts;
    private final BitSet guarded = new BitSet();
    private final BitSet walked = new BitSet();

    /** The newest first. */
    private final Deque<Copy> copies = new ArrayDeque<>();

    /** For each hart, its fences back to the last that covered everything, the newest first. */
    private final List<Deque<Fence>> fences = new ArrayList<>();

    private long copiesMade;

    /** A PTE that once mapped an address, and where to. */
    record Leaf(long pte, long physical) {}

    private record Copy(long serial, long table, ByteBuffer bytes) {}

    /** An sfence.vma, which came after so many copies. */
    private record Fence(long copiesMade, OptionalLong address, OptionalLong space) {
        boolean covers(long wanted, long satp, int level, long pte) {
            return address.stream().allMatch(named -> Long.compareUnsigned(named ^ wanted, Paging.span(level)) < 0)
                    && space.stream()
                            .allMatch(named -> (named & 0xffff) == Paging.space(satp) && !Pte.has(pte, Pte.GLOBAL));
        }
    }

    public OldTables(Memory ram, List<Hart> harts) {
        this.ram = ram;
        this.harts = harts;
        for (Hart hart : harts) {
            fences.add(new ArrayDeque<>());
            hart.oldTables = this;
            hart.mmu.flush();
        }
    }

    /** Whether a walk has ever read a table in the page of this physical address. */
    public boolean hasHeldTable(long address) {
        return ram.contains(address, 1) && walked.get(number(address));
    }

    /** Whether a table has changed since the hart last flushed its whole TLB. */
    public boolean mayBeStale(Hart hart) {
        Fence oldest = fences.get(hart.id()).peekLast();
        boolean coversAll = oldest != null && oldest.address.isEmpty() && oldest.space.isEmpty();
        return copiesMade > (oldest != null && coversAll ? oldest.copiesMade : 0);
    }

    /** Where the hart's TLB may lead an access to this address. What the table now allows comes first. */
    public LongStream destinations(Hart hart, long address, Access access) {
        return hart.mmu.oldLeaves(address, access);
    }

    void walked(long table) {
        if (!guards(table)) {
            walked.set(number(table));
            guarded.set(number(table));
            for (Hart hart : harts) {
                hart.mmu.stores.forget(table);
            }
        }
    }

    boolean guards(long page) {
        return guarded.get(number(page));
    }

    private int number(long address) {
        return ram.offset(address) >>> Paging.PAGE_SHIFT;
    }

    void beforeStore(long physical) {
        long page = Paging.pageOf(physical);
        if (guards(page)) {
            guarded.clear(number(page));
            keep(
                    copies,
                    new Copy(copiesMade++, page, ByteBuffer.wrap(ram.readBytes(page, Paging.PAGE_SIZE))),
                    KEPT_COPIES);
            harts.forEach(hart -> hart.mmu.flushData());
        }
    }

    void fenced(Hart hart, OptionalLong address, OptionalLong space) {
        Deque<Fence> own = fences.get(hart.id());
        if (address.isEmpty() && space.isEmpty()) {
            own.clear();
        }
        keep(own, new Fence(copiesMade, address, space), KEPT_FENCES);
    }

    private static <T> void keep(Deque<T> kept, T newest, int most) {
        kept.addFirst(newest);
        if (kept.size() > most) {
            kept.removeLast();
        }
    }

    /** Each leaf for the address that this hart's TLB may hold, since no sfence.vma of its own has covered it. */
    Stream<Leaf> leaves(Hart hart, long address) {
        long satp = hart.csr(Csr.SATP);
        return Paging.isEnabled(satp) && Paging.isCanonical(address, Paging.topLevel(satp))
                ? leaves(hart, address, Paging.root(satp), Paging.topLevel(satp), Long.MAX_VALUE)
                : Stream.empty();
    }

    /** The way to this table had an entry that lasted until the copy with the serial number {@code until}. */
    private Stream<Leaf> leaves(Hart hart, long address, long table, int level, long until) {
        if (level < 0 || !ram.contains(table, Paging.PAGE_SIZE)) {
            return Stream.empty();
        }
        Copy present = new Copy(Long.MAX_VALUE, table, ram.page(table));
        // Of the copies with one value, the newest is the least likely to have been covered.
        Set<Long> seen = new HashSet<>();
        return Stream.concat(Stream.of(present), copies.stream().filter(copy -> copy.table == table))
                .flatMap(copy -> {
                    long pte = copy.bytes
                            .order(ByteOrder.LITTLE_ENDIAN)
                            .getLong(Long.BYTES * Paging.index(address, level));
                    long end = Math.min(until, copy.serial);
                    long offsetMask = Paging.span(level) - 1;
                    if (!Pte.isValid(pte) || !seen.add(pte)) {
                        return Stream.empty();
                    } else if (!Pte.isLeaf(pte)) {
                        return leaves(hart, address, Pte.address(pte), level - 1, end);
                    }
                    return Stream.of(new Leaf(pte, Pte.address(pte) | (address & offsetMask)))
                            .filter(leaf ->
                                    (Pte.address(pte) & offsetMask) == 0 && !isCovered(hart, address, level, pte, end));
                });
    }

    /** What is older than all fences that are still kept counts as covered. */
    private boolean isCovered(Hart hart, long address, int level, long pte, long end) {
        Deque<Fence> own = fences.get(hart.id());
        return (own.size() == KEPT_FENCES && own.getLast().copiesMade > end)
                || own.stream()
                        .anyMatch(fence ->
                                fence.copiesMade > end && fence.covers(address, hart.csr(Csr.SATP), level, pte));
    }

    @Override
    public Runnable save() {
        BitSet savedGuards = (BitSet) guarded.clone();
        List<Copy> savedCopies = List.copyOf(copies);
        List<List<Fence>> savedFences =
                fences.stream().<List<Fence>>map(List::copyOf).toList();
        long savedCount = copiesMade;
        return () -> {
            guarded.clear();
            guarded.or(savedGuards);
            copies.clear();
            copies.addAll(savedCopies);
            fences.clear();
            savedFences.forEach(own -> fences.add(new ArrayDeque<>(own)));
            copiesMade = savedCount;
        };
    }
}
