package tandem.emulator.hart;

import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Memory;

/**
 * Runs a hart from block to block. The mapping, the budget and coverage are looked at once for each block, and so is
 * the question whether the accelerator has something faster. An instruction that {@link Dispatch} leaves undone goes to
 * the hart's {@link Interpreter}.
 */
final class BlockInterpreter {
    private final Hart hart;
    private final Port port;
    private final Clock clock;
    private final Memory ram;
    private final Tlb fetches;
    private final BlockCache cache;

    BlockInterpreter(Hart hart, Port port, BlockCache cache) {
        this.hart = hart;
        this.port = port;
        this.clock = hart.clock;
        this.ram = hart.ram;
        this.fetches = hart.mmu.fetches;
        this.cache = cache;
    }

    /** Goes on until the turn ends, or the next instruction must be fetched or shown to someone. */
    void run() {
        Block block = find();
        while (block != null) {
            if (--block.patience < 0 && accelerate(block)) {
                block = mayGoOn() ? find() : null;
            }
            block = block == null ? null : runFrom(block);
        }
    }

    /** True if the accelerator has run something, or wants to watch. It is then asked again at the next visit. */
    private boolean accelerate(Block block) {
        int patience = hart.accelerator.patience();
        port.visits = patience + 1;
        boolean hasRun = hart.accelerate(clock.limit - clock.instructions) > 0;
        port.visits = 1;
        block.patience = hasRun ? 0 : patience;
        return hasRun || port.student != null;
    }

    private boolean mayGoOn() {
        return clock.instructions < clock.limit && !hart.isFollowed();
    }

    /** Runs a block, and the successors that need nothing else done first. Gives the block that comes next. */
    private @Nullable Block runFrom(Block start) {
        Block block = start;
        int first = 0;
        long left = clock.limit - clock.instructions;
        while (true) {
            int stop = Dispatch.ALL.run(
                    port, block.words, first, (int) Math.min(block.words.length, first + left), block.end);
            int end = Math.abs(stop);
            left -= end - first;
            long pc = stop < 0 ? port.pc : block.pcOf(end);
            if (hart.coverage != null && end > first && hart.privilege != Privilege.USER) {
                block.cover(hart.coverage, first, end, pc);
            }
            boolean isLeft = stop < 0 || end == block.words.length;
            Block next = block.successors[end];
            if (isLeft && next != null && next.pc == pc && next.patience > 0 && left > 0 && isMapped(next)) {
                next.patience--;
                block = next;
                first = 0;
                continue;
            }
            clock.instructions = clock.limit - left;
            hart.pc = pc;
            if (left == 0) {
                return null;
            } else if (isLeft) {
                port.hasLooped = stop < 0 && block.instructions[end - 1].mayCloseLoop();
                block.successors[end] = find();
                return block.successors[end];
            }
            hart.execute(block.instructions[end]);
            first = end + 1;
            left = clock.limit - clock.instructions;
            if (!mayGoOn()) {
                return null;
            } else if (hart.pc != block.pcOf(first) || !isMapped(block)) {
                return find();
            }
        }
    }

    /** Whether the hart would fetch the block's own bytes from its page. */
    private boolean isMapped(Block block) {
        long page = Paging.pageOf(block.pc);
        return Tlb.holds(fetches.entries, fetches.context, page, 1)
                && block.isIn(ram, Tlb.offset(fetches.entries, page));
    }

    private @Nullable Block find() {
        long page = Paging.pageOf(hart.pc);
        return Tlb.holds(fetches.entries, fetches.context, page, 1)
                ? cache.find(hart.pc, Tlb.offset(fetches.entries, page))
                : null;
    }
}
