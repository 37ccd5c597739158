package tandem.emulator.hart;

import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.GuardedCode;
import tandem.emulator.memory.Memory;

/**
 * Instructions that follow one another within a page, decoded once. It is entered at the first, and left at a branch
 * that is taken or after the last. Only the last can be a jump.
 */
final class Block extends GuardedCode {
    /** A set of its instructions fits into a long. */
    static final int LONGEST = Long.SIZE - 1;

    /** No instruction lies at an odd address. */
    private static final long RETIRED = -1;

    /** Where it starts, as a virtual address. */
    long pc;

    /** The address after its last instruction. */
    final long end;

    final Instruction[] instructions;

    /** The same instructions, as {@link Dispatch} reads them. */
    final long[] words;

    /** Where within the page each instruction starts, and then where the last one ends. */
    private final short[] places;

    /** For each number of instructions after which it has been left, the block that came next the last time. */
    final @Nullable Block[] successors;

    /** The block that had its slot in the cache before. */
    @Nullable
    Block older;

    /** How many more visits go by before the accelerator is asked again. */
    int patience;

    // The instructions that this coverage has been told of, as falling through and as jumping.
    private @Nullable Coverage coverage;
    private long fellThrough;
    private long jumped;

    /** The instructions lie at {@code pc}, in the frame that has this offset into RAM. */
    Block(long pc, List<Instruction> decoded, int end, Memory ram, int frame) {
        super(ram, frame, (int) (pc & Paging.OFFSET_MASK), end);
        this.pc = pc;
        this.end = Paging.pageOf(pc) + end;
        this.instructions = decoded.toArray(new Instruction[0]);
        this.words = new long[instructions.length];
        this.places = new short[instructions.length + 1];
        this.successors = new Block[instructions.length + 1];
        places[0] = (short) (pc & Paging.OFFSET_MASK);

        for (int index = 0; index < instructions.length; index++) {
            Instruction i = instructions[index];
            words[index] = Dispatch.pack(i, places[index]);
            places[index + 1] = (short) (places[index] + i.length());
        }
    }

    /** The address of the instruction with this index, or of the one after the block. */
    long pcOf(int index) {
        return Paging.pageOf(pc) + places[index];
    }

    /** From now on no link leads to it. */
    void retire() {
        pc = RETIRED;
    }

    /** Notes the instructions from {@code first} up to {@code last}, after which the hart went to {@code next}. */
    @SuppressWarnings("ReferenceEquality") // Each coverage is a map of its own.
    void cover(Coverage map, int first, int last, long next) {
        if (coverage != map) {
            coverage = map;
            fellThrough = 0;
            jumped = 0;
        }
        long jumping = next == pcOf(last) ? 0 : 1L << (last - 1);
        long falling = (1L << last) - (1L << first) - jumping;
        if (((falling & ~fellThrough) | (jumping & ~jumped)) != 0) {
            fellThrough |= falling;
            jumped |= jumping;
            for (int index = first; index < last; index++) {
                map.add(pcOf(index), instructions[index], index == last - 1 ? next : pcOf(index + 1));
            }
        }
    }
}
