package tandem.difftest.fuzz.targets.memory.oracle;

import static tandem.difftest.fuzz.targets.memory.oracle.AddressSpaceModel.UNKNOWN;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import tandem.emulator.isa.Paging;

/**
 * The model of the file that programs map. A kernel may read a page at any time up to its first touch, and may write a
 * shared one back at any munmap, fork or exit, whole and whether or not it has changed. So a byte is known only where
 * all of those choices agree.
 */
final class FileModel {
    static final int SIZE = 5 * Paging.PAGE_SIZE / 2;
    static final int OTHER_SIZE = 3 * Paging.PAGE_SIZE;

    private static final int PATTERN_PERIOD = 251;
    private static final int PATTERN_START = 100;

    /** Those that differ from the file as the agent made it, by offset. */
    private final Map<Long, Integer> changes = new HashMap<>();

    /** Of all processes. */
    private final List<MappedPage> pages = new ArrayList<>();

    boolean isRemoved;

    /** What the agent puts at this offset of the other file, and of a pipe. */
    static int pattern(long offset) {
        return (int) (offset % PATTERN_PERIOD) + 1;
    }

    /** Zero past the end. */
    int get(long offset) {
        return changes.getOrDefault(offset, original(offset));
    }

    private static int original(long offset) {
        return offset < SIZE ? pattern(PATTERN_START + offset) : 0;
    }

    /** Fills a new page from its file. */
    void read(MappedPage page) {
        for (int i = 0; i < page.bytes.length; i++) {
            long offset = page.offset + i;
            page.bytes[i] =
                    (short) (page.isOfChangingFile() ? original(offset) : offset < OTHER_SIZE ? pattern(offset) : 0);
        }
        changes.forEach((offset, value) -> {
            if (page.isOfChangingFile() && Paging.pageOf(offset) == page.offset) {
                page.bytes[(int) (offset - page.offset)] = value.shortValue();
            }
        });
        follow(page);
    }

    void follow(MappedPage page) {
        if (page.isOfChangingFile()) {
            pages.add(page);
        }
    }

    /** The file and other mappings may see a store to a shared page at once, later, or never. */
    void stored(MappedPage page, int index) {
        if (!page.isShared() || !page.isOfChangingFile()) {
            return;
        }
        changes.put(page.offset + index, UNKNOWN);
        for (MappedPage other : pages) {
            boolean keepsItsOwn = !other.isShared() && other.own.get(index) && !other.inherited.get(index);
            if (!other.equals(page) && other.offset == page.offset && !keepsItsOwn) {
                other.bytes[index] = UNKNOWN;
                other.own.clear(index);
            }
        }
    }

    /** If this page is written back, it takes with it any byte that it has missed. */
    void mayWriteBack(MappedPage page) {
        if (page.isShared() && page.isOfChangingFile()) {
            changes.replaceAll((offset, value) ->
                    Paging.pageOf(offset) == page.offset && page.bytes[(int) (offset - page.offset)] != value
                            ? UNKNOWN
                            : value);
            for (MappedPage other : pages) {
                changes.forEach((offset, value) -> {
                    int index = (int) (offset - other.offset);
                    if (value == UNKNOWN && Paging.pageOf(offset) == other.offset && !other.own.get(index)) {
                        other.bytes[index] = UNKNOWN;
                    }
                });
            }
        }
    }

    void writeBack(MappedPage page) {
        if (page.isShared() && page.isOfChangingFile()) {
            page.own.stream()
                    .filter(i -> page.offset + i < SIZE)
                    .forEach(i -> changes.put(page.offset + i, (int) page.bytes[i]));
        }
    }
}
