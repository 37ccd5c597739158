package tandem.difftest.testing;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;

/** One way to spoil a file. {@code place} counts thousandths of a thousandth of its length. */
public record Damage(Kind kind, int place, long value) {
    private static final int PLACES = 1_000_000;

    /** What happens at the place. */
    public enum Kind {
        FLIP_A_BIT,
        SET_A_BYTE,
        SET_A_WORD,
        SET_A_LONG,
        DROP_BYTES,
        REPEAT_BYTES,
        CUT_OFF
    }

    /** One to three, with the values that break sizes and offsets among them. */
    public static Arbitrary<List<Damage>> some() {
        Arbitrary<Long> extremes = Arbitraries.of(
                0L, 1L, 5L, 7L, -1L, 0x7fffffffL, 0x80000000L, 0x7ffffff0L, Long.MAX_VALUE, Long.MIN_VALUE);
        return Combinators.combine(
                        Arbitraries.of(Kind.class),
                        Arbitraries.integers().between(0, PLACES - 1).withDistribution(RandomDistribution.uniform()),
                        Arbitraries.oneOf(extremes, Arbitraries.longs()))
                .as(Damage::new)
                .list()
                .ofMinSize(1)
                .ofMaxSize(3);
    }

    public static byte[] apply(List<Damage> damage, byte[] bytes) {
        return apply(damage, bytes, 0, bytes.length);
    }

    /** A copy that is damaged between these offsets. */
    public static byte[] apply(List<Damage> damage, byte[] bytes, int from, int to) {
        byte[] result = bytes;
        for (Damage each : damage) {
            int at = from + (int) ((long) each.place * (to - from) / PLACES);
            result = at < result.length ? each.at(at, result) : result;
        }
        return result;
    }

    private byte[] at(int at, byte[] bytes) {
        int end = Math.min(bytes.length, at + 1 + (int) (value & 63));
        return switch (kind) {
            case FLIP_A_BIT -> set(bytes, at, 1, bytes[at] ^ 1 << (value & 7));
            case SET_A_BYTE -> set(bytes, at, 1, value);
            case SET_A_WORD -> set(bytes, at & -4, 4, value);
            case SET_A_LONG -> set(bytes, at & -8, 8, value);
            case DROP_BYTES -> splice(bytes, at, end);
            case REPEAT_BYTES -> splice(bytes, end, at);
            case CUT_OFF -> Arrays.copyOf(bytes, at);
        };
    }

    private static byte[] set(byte[] bytes, int at, int size, long value) {
        byte[] copy = bytes.clone();
        for (int i = 0; i < size && at + i < copy.length; i++) {
            copy[at + i] = (byte) (value >> 8 * i);
        }
        return copy;
    }

    private static byte[] splice(byte[] bytes, int upTo, int from) {
        return ByteBuffer.allocate(upTo + bytes.length - from)
                .put(bytes, 0, upTo)
                .put(bytes, from, bytes.length - from)
                .array();
    }
}
