package tandem.emulator.hart;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.memory.Bytes;
import tandem.emulator.memory.Memory;

/**
 * The blocks of one machine, by their virtual address. Programs share addresses, so a block is used only in a frame
 * that holds its bytes. No block includes an instruction that is watched, or one that crosses into the next page.
 */
public final class BlockCache {
    private static final int SLOTS = 1 << 16;
    private static final int MOST_IN_A_SLOT = 8;

    /** When it has decoded this many blocks it starts afresh, so that its size has a limit. */
    private static final int MOST_BLOCKS = 1 << 17;

    private final Memory ram;
    private final DecodeCache code;
    private final @Nullable Block[] blocks = new Block[SLOTS];
    private int decoded;

    public BlockCache(Memory ram, DecodeCache code) {
        this.ram = ram;
        this.code = code;
    }

    /** The block that starts at {@code pc}, whose page is the frame with this offset into RAM. */
    @Nullable
    Block find(long pc, int frame) {
        for (Block block = blocks[slot(pc)]; block != null; block = block.older) {
            if (block.pc == pc && block.isIn(ram, frame)) {
                return block;
            }
        }
        return code.isWatched(pc) ? null : decode(pc, frame);
    }

    private @Nullable Block decode(long pc, int frame) {
        List<Instruction> instructions = new ArrayList<>();
        long page = Paging.pageOf(pc);
        int end = (int) (pc - page);
        while (end <= Paging.PAGE_SIZE - 2 && instructions.size() < Block.LONGEST && !code.isWatched(page + end)) {
            int length = Instruction.isCompressed(ram.array()[frame + end]) ? 2 : 4;
            if (end + length > Paging.PAGE_SIZE) {
                break;
            }
            Instruction next = code.decode((int) Bytes.get(ram.array(), frame + end, length));
            instructions.add(next);
            end += length;
            if (endsBlock(next)) {
                break;
            }
        }
        if (instructions.isEmpty()) {
            return null;
        }
        Block block = new Block(pc, instructions, end, ram, frame);
        add(block);
        return block.isIn(ram, frame) ? block : null;
    }

    /** What follows these may well be data. */
    private static boolean endsBlock(Instruction i) {
        return switch (i.kind()) {
            case JUMP, JUMP_REGISTER, ECALL, EBREAK, MRET, SRET, ILLEGAL -> true;
            default -> false;
        };
    }

    private void add(Block block) {
        if (++decoded > MOST_BLOCKS) {
            decoded = 0;
            for (int slot = 0; slot < SLOTS; slot++) {
                keepNewest(slot, 0);
            }
        }
        int slot = slot(block.pc);
        keepNewest(slot, MOST_IN_A_SLOT - 1);
        block.older = blocks[slot];
        blocks[slot] = block;
    }

    private void keepNewest(int slot, int count) {
        Block last = null;
        Block block = blocks[slot];
        for (int kept = 0; block != null && kept < count; kept++) {
            last = block;
            block = block.older;
        }
        for (; block != null; block = block.older) {
            block.retire();
        }
        if (last == null) {
            blocks[slot] = null;
        } else {
            last.older = null;
        }
    }

    /** Drops the blocks that include an address which is watched from now on. */
    public void forget(long pc) {
        long page = Paging.pageOf(pc);
        for (int distance = 0; distance <= Math.min(pc - page, 4 * Block.LONGEST); distance++) {
            for (Block block = blocks[slot(pc - distance)]; block != null; block = block.older) {
                if (block.pc == pc - distance && block.includes(pc - page)) {
                    block.retire();
                }
            }
        }
    }

    /** Bit 31 is mixed in to keep a kernel at 0x80000000 apart from programs at 0. */
    private static int slot(long pc) {
        return (int) (pc >>> 1 ^ pc >>> 16) & (SLOTS - 1);
    }
}
