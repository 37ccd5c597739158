package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;
import static tandem.difftest.fuzz.targets.memory.program.Address.pageCeiling;

import java.util.EnumSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.emulator.isa.Paging;

/** The model of one process's memory: what it may reach, what it has touched, and which bytes are known. */
final class AddressSpaceModel {
    private static final long TABLE_SPAN = Paging.span(1);

    /** Stands for a byte whose value a correct kernel may choose. */
    static final int UNKNOWN = -1;

    private final long guard;
    private final long heap;
    private final long limit;
    private final boolean isTextWritable;
    private final MappingModel mappings;
    private final NavigableMap<Long, Page> pages = new TreeMap<>();
    private long end;

    /** From here up, any page may have been touched, in using up memory. */
    private long murkyFrom = Long.MAX_VALUE;

    /** Up to here, sbrk was asked to map pages at once. */
    private long eagerEnd;

    /** A fork may have made every page read-only, and a fault past the break need not be served. */
    private boolean hasForked;

    /** How sure it is that a page is mapped, from least to most. */
    enum Touch {
        NEVER,
        PERHAPS,
        READ,
        WRITTEN
    }

    /** Of some bytes, how many from the start every correct kernel lets a process reach, and how many some do. */
    record Reach(int sure, int possible) {}

    private static final class Page {
        Touch touch = Touch.PERHAPS;
        short[] bytes = new short[Paging.PAGE_SIZE];
    }

    AddressSpaceModel(long guard, long heap, long limit, boolean isTextWritable, MappingModel mappings) {
        this.isTextWritable = isTextWritable;
        this.mappings = mappings;
        this.guard = guard;
        this.heap = heap;
        this.limit = limit;
        this.end = heap;
    }

    AddressSpaceModel copy() {
        AddressSpaceModel copy = new AddressSpaceModel(guard, heap, limit, isTextWritable, mappings.forChild());
        copy.hasForked = hasForked;
        copy.eagerEnd = eagerEnd;
        copy.end = end;
        copy.murkyFrom = murkyFrom;
        pages.forEach((address, page) -> {
            Page twin = new Page();
            twin.touch = page.touch;
            twin.bytes = page.bytes.clone();
            copy.pages.put(address, twin);
        });
        return copy;
    }

    MappingModel mappings() {
        return mappings;
    }

    long guard() {
        return guard;
    }

    long heap() {
        return heap;
    }

    long end() {
        return end;
    }

    /** Only whole pages that are released must come back as zeros. */
    void moveBreak(long to, boolean isEager) {
        eagerEnd = isEager ? pageCeiling(to) : Math.min(eagerEnd, pageCeiling(to));
        if (to < end) {
            pages.tailMap(pageCeiling(to), true).clear();
            murkyFrom = pageCeiling(to) <= murkyFrom ? Long.MAX_VALUE : murkyFrom;
            Page last = pages.get(Paging.pageOf(to));
            for (int i = (int) (to % PAGE); last != null && i < PAGE; i++) {
                last.bytes[i] = last.bytes[i] == 0 ? 0 : (short) UNKNOWN;
            }
        }
        end = to;
    }

    void beginFork() {
        hasForked = true;
    }

    void beginExhaustion() {
        murkyFrom = Math.min(murkyFrom, pageCeiling(end));
    }

    Reach reach(long start, int count, boolean writes, boolean byCall) {
        int sure = 0;
        while (sure < count && isSure(start + sure, writes, byCall)) {
            sure++;
        }
        int possible = sure;
        while (possible < count && isPossible(start + possible, writes, byCall)) {
            possible++;
        }
        return new Reach(sure, possible);
    }

    private boolean isSure(long address, boolean writes, boolean byCall) {
        MappedPage mapped = mappings.at(address);
        if (mapped != null) {
            return MappingModel.isSure(mapped, address, writes);
        } else if (address < guard + PAGE || address >= limit) {
            return address >= 0 && address < guard && !writes;
        }
        boolean needsNoFault =
                !byCall && !(writes && hasForked) && touch(address).compareTo(Touch.READ) >= 0;
        return address < (needsNoFault ? pageCeiling(end) : end);
    }

    /** Up to 2022, the stock kernel lets a call write to text that the process itself may not. */
    private boolean isPossible(long address, boolean writes, boolean byCall) {
        MappedPage mapped = mappings.at(address);
        if (mapped != null) {
            return MappingModel.isPossible(mapped, writes);
        } else if (address >= 0 && address < guard) {
            return !writes || byCall || isTextWritable;
        }
        boolean isKernelsGift = address >= limit && address < Address.TRAPFRAME;
        return address >= 0
                && !isInGuard(address)
                && (address < Math.min(limit, pageCeiling(end)) || isKernelsGift || mappings.isUncharted(address));
    }

    private boolean isInGuard(long address) {
        return Paging.pageOf(address) == guard;
    }

    /** Whether the address is in a page of the heap, even if past the break. */
    private boolean isInHeap(long address) {
        return address >= heap && address < Math.min(limit, pageCeiling(end));
    }

    Touch touch(long address) {
        Page page = pages.get(Paging.pageOf(address));
        return page != null ? page.touch : address >= murkyFrom || address < eagerEnd ? Touch.PERHAPS : Touch.NEVER;
    }

    /** The pages that must be mapped. */
    List<Long> touchedPages() {
        return pages.keySet().stream()
                .filter(page -> touch(page) != Touch.PERHAPS)
                .toList();
    }

    /** Notes a touch of each page that the bytes lie on. */
    void touch(long start, int count, Touch touch) {
        for (long offset = 0; offset < count + (start & Paging.OFFSET_MASK); offset += PAGE) {
            long address = Paging.pageOf(start) + offset;
            MappedPage mapped = mappings.at(address);
            if (mapped != null && mapped.touch.compareTo(touch) < 0) {
                mapped.touch = touch;
            } else if (isInHeap(address) && page(address).touch.compareTo(touch) < 0) {
                page(address).touch = touch;
            }
        }
    }

    private Page page(long address) {
        return pages.computeIfAbsent(Paging.pageOf(address), start -> {
            Page page = new Page();
            page.bytes[0] = (short) (start >= murkyFrom ? UNKNOWN : 0);
            return page;
        });
    }

    int get(long address) {
        MappedPage mapped = mappings.at(address);
        if (mapped != null) {
            return MappingModel.get(mapped, address);
        } else if (!isInHeap(address) || address >= end) {
            return UNKNOWN;
        }
        Page page = pages.get(Paging.pageOf(address));
        return page != null ? page.bytes[(int) (address % PAGE)] : address >= murkyFrom ? UNKNOWN : 0;
    }

    /** Sets each byte from its offset. One past the break may be forgotten. */
    void set(long start, int count, IntUnaryOperator value) {
        for (int i = 0; i < count; i++) {
            long address = start + i;
            MappedPage mapped = mappings.at(address);
            if (mapped != null) {
                mappings.set(mapped, address, value.applyAsInt(i));
            } else if (isInHeap(address)) {
                page(address).bytes[(int) (address % PAGE)] = (short) (address < end ? value.applyAsInt(i) : UNKNOWN);
            }
        }
    }

    void forget(long start, int count) {
        set(start, count, offset -> UNKNOWN);
    }

    /** What is unusual about these bytes. */
    Set<Circumstance> describe(long start, int count, boolean writes) {
        Set<Circumstance> found = EnumSet.noneOf(Circumstance.class);
        long last = start + Math.max(0, count - 1);
        if (Paging.pageOf(start) != Paging.pageOf(last)) {
            found.add(Circumstance.CROSSING);
        }
        for (long address : new long[] {start, start + count / 2, last}) {
            MappedPage mapped = mappings.at(address);
            if (mapped != null) {
                MappingModel.describe(mapped, address, writes, found);
                continue;
            }
            if (isInHeap(address) && touch(address).compareTo(Touch.READ) < 0) {
                found.add(Circumstance.UNTOUCHED);
                long table = address / TABLE_SPAN * TABLE_SPAN;
                if (table > 0 && pages.subMap(table, table + TABLE_SPAN).isEmpty()) {
                    found.add(Circumstance.FAR);
                }
            }
            if (address < 0 || address >= Math.min(end, limit)) {
                found.add(Circumstance.PAST_BREAK);
                if (address >>> Integer.SIZE != 0) {
                    found.add(Circumstance.HIGH_ADDRESS);
                }
            } else if (address < guard + PAGE) {
                found.add(isInGuard(address) ? Circumstance.GUARD : Circumstance.TEXT);
            }
        }
        return found;
    }

    /** The address as the program would say it. */
    Address name(long address) {
        if (isInGuard(address)) {
            return Address.guard(address - guard);
        }
        Optional<Address> inMapping = mappings.name(address).filter(unused -> address >= end);
        if (inMapping.isPresent()) {
            return inMapping.get();
        }
        long nearHeap = Math.floorMod(address - heap + PAGE, 1L << 31);
        return address >= heap - PAGE && nearHeap < 1 << 24 ? Address.heap(address - heap) : Address.absolute(address);
    }
}
