package tandem.difftest.trace;

import tandem.emulator.hart.Accelerator;
import tandem.emulator.isa.Paging;

/**
 * A digest that is a sum of independent terms, one for each group of steps. A group ends with a step that neither
 * writes a register nor accesses memory, which is mostly a branch. So no term waits for the one before.
 *
 * <p>A group's number is linear in the offsets of its values within their pages. The rounds of a loop that fills a page
 * therefore differ by a constant, and can be added without being told one by one.
 */
final class SumDigest extends Digest implements Accelerator.RoundObserver {
    // Odd numbers, so that multiplying by them loses nothing.
    private static final long ADDRESS = 0x8cb9_2ba7_2f3d_8dd5L;
    private static final long PHYSICAL = 0xaef1_7502_108e_f2d9L;
    private static final long LOADED = 0xdb4f_0b91_75ae_2165L;
    private static final long STORED = 0xbbe0_563b_8e1f_c3a1L;

    private long sum;

    /** It is different for each group, so that their order counts. */
    private long place;

    // The numbers of the open group, and of the two before it.
    private long group;
    private long last;
    private long beforeLast;

    @Override
    void addComputed(long identity, int rd, long result) {
        extend(identity + stir(result));
        if (rd == 0) {
            close();
        }
    }

    @Override
    void addAccess(long identity, long result, long address, long physical, long loaded, long stored) {
        long access =
                stir(address) * ADDRESS + stir(physical) * PHYSICAL + stir(loaded) * LOADED + stir(stored) * STORED;
        extend(identity + stir(result) + access);
    }

    @Override
    public void add(State state) {
        group = fold(group, state);
        close();
    }

    @Override
    public long repeat(long rounds) {
        long step = last - beforeLast;
        long term = last + place;
        long total = sum;
        for (int round = 0; round < rounds; round++) {
            term += step + CHAIN;
            total += mix(term);
        }
        sum = total;
        place += rounds * CHAIN;
        last += rounds * step;
        beforeLast = last - step;
        return rounds;
    }

    private void extend(long word) {
        group = group * SPREAD + word;
    }

    private void close() {
        place += CHAIN;
        sum += mix(group + place);
        beforeLast = last;
        last = group;
        group = 0;
    }

    /** Copies high bits further down, since in a sum two errors in the top bit would cancel. The offset stays. */
    private static long stir(long value) {
        return value ^ ((value >>> 32 ^ value >>> 19) & ~Paging.OFFSET_MASK);
    }

    private static long mix(long word) {
        long once = (word ^ word >>> 32) * SPREAD;
        long twice = (once ^ once >>> 32) * SPREAD;
        return twice ^ twice >>> 32;
    }

    @Override
    public long take() {
        close();
        long result = sum;
        sum = 0;
        place = 0;
        return result;
    }

    @Override
    public Runnable save() {
        long savedSum = sum;
        long savedPlace = place;
        long savedGroup = group;
        return () -> {
            sum = savedSum;
            place = savedPlace;
            group = savedGroup;
        };
    }
}
