package tandem.emulator.hart;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;

/**
 * Single decoded instructions by address, for a hart that steps or is traced. A hit needs the word in memory to be the
 * word that was decoded, so that no store, remapping or snapshot has anything to invalidate.
 *
 * <p>The slot of a watched address stays empty, which makes watching free for every other instruction.
 */
public final class DecodeCache {
    private static final int SLOTS = 1 << 16;

    /** In a slot, the word is kept beside a bit that says it is there. */
    private static final long FILLED = 1L << 32;

    private final long[] words = new long[SLOTS];
    private final Instruction[] byAddress = new Instruction[SLOTS];
    private final @Nullable Watch[] watches = new Watch[SLOTS];

    private final Set<Op> lacking = EnumSet.noneOf(Op.class);

    public DecodeCache(Profile profile) {
        for (Op op : Op.values()) {
            if (!Equipment.has(profile, op)) {
                lacking.add(op);
            }
        }
    }

    /** Told of a hart that is about to run the instruction at a watched address. It must not change the pc. */
    @FunctionalInterface
    public interface Watcher {
        void reached(Hart hart);
    }

    private record Watch(long pc, Watcher watcher, @Nullable Watch earlier) {
        void tell(Hart hart) {
            if (earlier != null) {
                earlier.tell(hart);
            }
            if (pc == hart.pc) {
                watcher.reached(hart);
            }
        }
    }

    /** Watches a virtual address in every address space and mode. */
    public void watch(long pc, Watcher watcher) {
        watches[slot(pc)] = new Watch(pc, watcher, watches[slot(pc)]);
        words[slot(pc)] = 0;
    }

    public void dropWatches() {
        Arrays.fill(watches, null);
    }

    public boolean isWatched(long pc) {
        Watch watch = watches[slot(pc)];
        while (watch != null && watch.pc != pc) {
            watch = watch.earlier;
        }
        return watch != null;
    }

    Instruction get(Hart hart, long pc, int word) {
        int slot = slot(pc);
        return words[slot] == key(word) ? byAddress[slot] : miss(hart, pc, word);
    }

    private Instruction miss(Hart hart, long pc, int word) {
        Instruction instruction = decode(word);
        int slot = slot(pc);
        Watch watch = watches[slot];
        if (watch == null) {
            words[slot] = key(word);
            byAddress[slot] = instruction;
        } else {
            watch.tell(hart);
        }
        return instruction;
    }

    /** What the word is to this machine's harts. */
    Instruction decode(int word) {
        Instruction decoded = Instruction.decode(word);
        return lacking.contains(decoded.op()) ? decoded.asIllegal() : decoded;
    }

    private static long key(int word) {
        return Integer.toUnsignedLong(word) | FILLED;
    }

    /** Bit 31 is mixed in to keep a kernel at 0x80000000 apart from programs at 0. */
    private static int slot(long pc) {
        return (int) (pc >>> 1 ^ pc >>> 16) & (SLOTS - 1);
    }
}
