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
            block = block == null ? null : runThrough(block);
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

    /** Gives the block that comes next. */
    private @Nullable Block runThrough(Block block) {
        int length = block.words.length;
        for (int first = 0; ; ) {
            int last = (int) Math.min(length, first + clock.limit - clock.instructions);
            int stop = Dispatch.ALL.run(port, block.words, first, last, block.pcOf(length));
            boolean hasJumped = stop < 0;
            int end = Math.abs(stop);
            clock.instructions += end - first;
            hart.pc = hasJumped ? port.pc : block.pcOf(end);
            if (hart.coverage != null && end > first && hart.privilege != Privilege.USER) {
                block.cover(hart.coverage, first, end, hart.pc);
            }
            if (clock.instructions >= clock.limit) {
                return null;
            } else if (hasJumped || end == length) {
                port.hasLooped = hasJumped && (block.loops >>> (end - 1) & 1) != 0;
                return follow(block, end);
            }
            hart.execute(block.instructions[end]);
            first = end + 1;
            if (!mayGoOn()) {
                return null;
            } else if (hart.pc != block.pcOf(first) || !isMapped(block)) {
                return find();
            }
        }
    }

    private @Nullable Block follow(Block block, int exit) {
        Block next = block.successors[exit];
        if (next == null || next.pc != hart.pc || !isMapped(next)) {
            next = find();
            block.successors[exit] = next;
        }
        return next;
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
