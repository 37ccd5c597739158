package tandem.difftest.guest.source;

import java.util.stream.IntStream;
import tandem.emulator.elf.Section;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** A few words of a process's code. They are quick to take, and tell its program even after it has gone. */
public final class CodeSample {
    public static final CodeSample NONE = new CodeSample(0, new long[0]);

    /** The start of a page, which is all that a small program has of its own, and then words from all over it. */
    private static final int[] OFFSETS = IntStream.concat(
                    IntStream.range(0, 16).map(i -> Long.BYTES * i),
                    IntStream.range(1, 16).map(i -> 256 * i))
            .toArray();

    private final long page;
    private final long[] words;

    private CodeSample(long page, long[] words) {
        this.page = page;
        this.words = words;
    }

    /** Of the first page, where xv6's programs start, and which also serves after a wild jump; or else of the pc's. */
    public static CodeSample of(Memory ram, long satp, long pc) {
        CodeSample first = ofPage(ram, satp, 0);
        return first.words.length > 0 ? first : ofPage(ram, satp, pc & -Paging.PAGE_SIZE);
    }

    private static CodeSample ofPage(Memory ram, long satp, long page) {
        long frame = PageWalk.of(ram, satp, page).physical().orElse(0);
        if (!ram.contains(frame, Paging.PAGE_SIZE)) {
            return NONE;
        }
        long[] words = new long[OFFSETS.length];
        for (int i = 0; i < words.length; i++) {
            words[i] = ram.readLong(frame + OFFSETS[i]);
        }
        return new CodeSample(page, words);
    }

    /** Words past the end of the code do not count, since older kernels have variables there. */
    boolean isOf(Section code) {
        int compared = 0;
        for (int i = 0; i < words.length; i++) {
            long address = page + OFFSETS[i];
            if (code.contains(address, Long.BYTES)) {
                compared++;
                if (code.bytes().getLong((int) (address - code.address())) != words[i]) {
                    return false;
                }
            }
        }
        return compared > 0;
    }
}
