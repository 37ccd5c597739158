package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.oracle.AddressSpaceModel.UNKNOWN;
import static tandem.difftest.fuzz.targets.memory.program.Address.PAGE;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.oracle.AddressSpaceModel.Touch;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.MapRequest;
import tandem.emulator.isa.Paging;

/** The model of one process's mappings. */
final class MappingModel {
    /** An address this near to a mapping is named after it. */
    private static final long NEAR = 8 * PAGE;

    private final FileModel file;
    private final NavigableMap<Long, MappedPage> pages = new TreeMap<>();
    private final Set<Long> released = new HashSet<>();
    private long latest;
    private long previous;

    /** Between the heap and here the kernel may have mappings or padding of which the model knows nothing. */
    private long unchartedEnd;

    MappingModel(FileModel file) {
        this.file = file;
    }

    MappingModel forChild() {
        mayWriteBack();
        MappingModel copy = new MappingModel(file);
        pages.forEach((address, page) -> copy.pages.put(address, page.forChild()));
        copy.pages.values().forEach(file::follow);
        copy.released.addAll(released);
        copy.latest = latest;
        copy.previous = previous;
        copy.unchartedEnd = unchartedEnd;
        return copy;
    }

    void add(MappedPage.Mapping mapping, long offset, boolean isInDoubt) {
        previous = latest;
        latest = mapping.start();
        for (long address = latest; address < mapping.end(); address += PAGE) {
            MappedPage page = new MappedPage(mapping, Paging.pageOf(offset) + address - latest);
            file.read(page);
            if (isInDoubt) {
                page.doubt();
            }
            pages.put(address, page);
        }
    }

    /** {@code reachesFile} says that the stores to these pages must now be in the file. */
    void remove(long start, long end, boolean reachesFile) {
        mayWriteBack();
        Map<Long, MappedPage> gone = pages.subMap(start, end);
        if (reachesFile) {
            gone.values().forEach(file::writeBack);
        }
        released.addAll(gone.keySet());
        gone.clear();
    }

    private void mayWriteBack() {
        pages.values().forEach(file::mayWriteBack);
    }

    /** Of each mapping that has a page in the range. */
    void doubt(long start, long end) {
        List<MappedPage.Mapping> reached = pages.subMap(Paging.pageOf(start), true, end, true).values().stream()
                .map(page -> page.mapping)
                .toList();
        pages.values().stream().filter(page -> reached.contains(page.mapping)).forEach(MappedPage::doubt);
        mayWriteBack();
    }

    void leaveUncharted(long end) {
        unchartedEnd = Math.max(unchartedEnd, end);
        if (end == Address.TRAPFRAME) {
            released.clear();
        }
    }

    boolean isUncharted(long address) {
        return address < unchartedEnd && !released.contains(Paging.pageOf(address));
    }

    @Nullable
    MappedPage at(long address) {
        return pages.isEmpty() ? null : pages.get(Paging.pageOf(address));
    }

    boolean isPartOf(MappedPage.Mapping mapping, long address) {
        MappedPage page = at(address);
        return page != null && !page.isInDoubt && page.mapping.equals(mapping);
    }

    boolean overlaps(long start, long end) {
        return start < end && pages.subMap(start, end).values().stream().anyMatch(page -> !page.isInDoubt);
    }

    /** Those that a kernel may hold, if it keeps one table for all processes. */
    long count() {
        return pages.values().stream().map(page -> page.mapping).distinct().count();
    }

    /** A page that lies wholly past the end of its file may kill, as it does on Linux. */
    static boolean isSure(MappedPage page, long address, boolean writes) {
        return !page.isInDoubt
                && address < page.mapping.end()
                && page.offset < page.fileSize()
                && page.mapping.request().allows(writes ? MapRequest.WRITE : MapRequest.READ);
    }

    /** The architecture has no page that can be written and not read. */
    static boolean isPossible(MappedPage page, boolean writes) {
        return page.isInDoubt || page.mapping.request().allows(writes ? MapRequest.WRITE : -1);
    }

    static int get(MappedPage page, long address) {
        boolean isKnown = address < page.mapping.end() && page.offset < page.fileSize();
        return isKnown ? page.bytes[(int) (address % PAGE)] : UNKNOWN;
    }

    void set(MappedPage page, long address, int value) {
        int index = (int) (address % PAGE);
        boolean isKept = !page.isInDoubt && address < page.mapping.end() && value != UNKNOWN;
        page.bytes[index] = (short) (isKept ? value : UNKNOWN);
        page.own.set(index, isKept);
        page.inherited.clear(index);
        file.stored(page, index);
    }

    static void describe(MappedPage page, long address, boolean writes, Set<Circumstance> found) {
        found.add(Circumstance.IN_MAPPING);
        if (page.touch.compareTo(Touch.READ) < 0) {
            found.add(Circumstance.UNTOUCHED);
        }
        if (!isPossible(page, writes)) {
            found.add(Circumstance.PROTECTED);
        }
        if (page.offset + address % PAGE >= page.fileSize()) {
            found.add(Circumstance.PAST_FILE);
        }
        if (!page.inherited.isEmpty()) {
            found.add(Circumstance.INHERITED);
        }
    }

    /** The address as the program would say it, if it is in or near one of the last two mappings. */
    Optional<Address> name(long address) {
        MappedPage page = at(address);
        long start = page == null ? latest : page.mapping.start();
        Address.Anchor anchor = start == latest ? Address.Anchor.MAP : Address.Anchor.OLD_MAP;
        boolean isNear = address >= start - PAGE && address < start + NEAR;
        return Optional.of(new Address(anchor, address - start))
                .filter(name -> start != 0 && isNear && (start == latest || start == previous));
    }
}
