package tandem.difftest.guest.kernel;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;

/**
 * The allocator's list of free frames, each of which starts with the address of the next. A frame is free when it is on
 * this list, whichever function put it there and wherever its owners are counted.
 *
 * @param head the kernel's variable that holds the first
 * @param neighbours the words of the structure around it, among which are the lists of other harts
 */
public record FreeList(long head, List<Long> neighbours) {
    private static final long LARGEST_KERNEL = 16 << 20;
    private static final long LARGEST_STRUCTURE = 4096;
    private static final int FEWEST_FRAMES = 3;

    /** The kernel's variables that point to any of these frames. */
    static Set<Long> pointersTo(Set<Long> frames, Memory ram, Symbols symbols) {
        long end = symbols.all().stream()
                .mapToLong(symbol -> symbol.address() + symbol.size())
                .filter(address -> address < ram.base() + LARGEST_KERNEL)
                .max()
                .orElse(0);
        return LongStream.iterate(ram.base(), word -> word < end, word -> word + Long.BYTES)
                .filter(word -> ram.contains(word, Long.BYTES) && isFrame(ram, ram.readLong(word)))
                .filter(word -> frames.contains(ram.readLong(word))
                        && symbols.containing(word).isPresent())
                .boxed()
                .collect(Collectors.toCollection(TreeSet::new));
    }

    /** Whether the list leads to several of these frames, as it must once the process that had them has ended. */
    public boolean hasTakenBack(Set<Long> frames, Memory ram) {
        return frames(ram).filter(frames::contains).distinct().count() >= FEWEST_FRAMES;
    }

    static FreeList from(long head, Symbols symbols) {
        return new FreeList(head, wordsAround(head, symbols));
    }

    private static List<Long> wordsAround(long head, Symbols symbols) {
        return symbols.containing(head).filter(symbol -> symbol.size() <= LARGEST_STRUCTURE).stream()
                .flatMap(symbol -> Stream.iterate(
                        symbol.address(), word -> word < symbol.address() + symbol.size(), word -> word + Long.BYTES))
                .filter(word -> word != head)
                .toList();
    }

    /** From the first on. A list that runs in a circle is cut off after one more than RAM has frames. */
    public LongStream frames(Memory ram) {
        return chain(ram, head);
    }

    /** With whatever may be on the lists of other harts. */
    public LongStream possibleFrames(Memory ram) {
        return LongStream.concat(frames(ram), neighbours.stream().flatMapToLong(word -> chain(ram, word)));
    }

    public boolean runsInACircle(Memory ram) {
        return frames(ram).count() > ram.size() / Paging.PAGE_SIZE;
    }

    private static LongStream chain(Memory ram, long word) {
        return LongStream.iterate(ram.readLong(word), frame -> isFrame(ram, frame), ram::readLong)
                .limit(ram.size() / Paging.PAGE_SIZE + 1);
    }

    private static boolean isFrame(Memory ram, long address) {
        return address % Paging.PAGE_SIZE == 0 && ram.contains(address, Paging.PAGE_SIZE);
    }
}
