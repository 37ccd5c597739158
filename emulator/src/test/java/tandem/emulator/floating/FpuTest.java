package tandem.emulator.floating;

import static org.assertj.core.api.Assertions.assertThat;
import static tandem.emulator.floating.Precision.DOUBLE;
import static tandem.emulator.floating.Precision.SINGLE;

import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The host rounds to nearest, and so vouches for that mode. QEMU vouches for the others, in the ISA fuzzer. */
@Tag("quick")
@net.jqwik.api.Tag("quick")
class FpuTest {
    private final Fpu fpu = new Fpu(false);

    private static long bits(double value) {
        return Double.doubleToLongBits(value);
    }

    private static long bits(float value) {
        return Integer.toUnsignedLong(Float.floatToIntBits(value));
    }

    /** Exponents lie close together, or sums would mostly equal an operand. */
    private static long number(Random random, Precision format, int around) {
        long exponent = Math.max(0, Math.min(2L * format.bias + 1, around + random.nextInt(60) - 30));
        long fraction = (random.nextLong() >> random.nextInt(64)) & ((1L << format.fractionBits) - 1);
        return (random.nextBoolean() ? format.signBit : 0) | (exponent << format.fractionBits) | fraction;
    }

    @Property(seed = "1", tries = 20_000)
    void doublesRoundToNearestAsTheHostsDo(@ForAll long seed) {
        Random random = new Random(seed);
        int around = new int[] {0, 500, 1023, 2046}[random.nextInt(4)];
        long a = number(random, DOUBLE, around);
        long b = number(random, DOUBLE, random.nextBoolean() ? around : 1023);
        long c = number(random, DOUBLE, around);
        double x = Double.longBitsToDouble(a);
        double y = Double.longBitsToDouble(b);
        fpu.begin(DOUBLE, Rounding.RNE);
        assertThat(List.of(
                        fpu.add(a, b),
                        fpu.multiply(a, b),
                        fpu.divide(a, b),
                        fpu.squareRoot(a),
                        fpu.multiplyAdd(a, b, c),
                        fpu.fromLong(c)))
                .containsExactly(
                        bits(x + y),
                        bits(x * y),
                        bits(x / y),
                        bits(Math.sqrt(x)),
                        bits(Math.fma(x, y, Double.longBitsToDouble(c))),
                        bits((double) c));
        assertThat(fpu.begin(SINGLE, Rounding.RNE).fromOtherPrecision(b)).isEqualTo(bits((float) y));
    }

    @Test
    void eachModeRoundsAHalfItsOwnWay() {
        List<Long> rounded = Rounding.ALL.stream()
                .map(mode -> fpu.begin(DOUBLE, mode).toLong(bits(-2.5)))
                .toList();
        assertThat(rounded).containsExactly(-2L, -2L, -3L, -2L, -3L);
        assertThat(fpu.flags()).isEqualTo(Flag.INEXACT);
    }

    @Test
    void aResultThatRoundsUpToTheLeastNormalNumberIsNotTiny() {
        long justBelow = bits(Math.nextDown((double) Float.MIN_NORMAL));
        assertThat(fpu.begin(SINGLE, Rounding.RNE).fromOtherPrecision(justBelow))
                .isEqualTo(bits(Float.MIN_NORMAL));
        assertThat(fpu.flags()).isEqualTo(Flag.INEXACT);
        fpu.begin(SINGLE, Rounding.RTZ).fromOtherPrecision(justBelow);
        assertThat(fpu.flags()).isEqualTo(Flag.INEXACT | Flag.UNDERFLOW);
    }

    @Test
    void aSingleThatIsNotBoxedIsAQuietNan() {
        assertThat(fpu.begin(SINGLE, Rounding.RNE).add(bits(1f), SINGLE.box(bits(1f))))
                .isEqualTo(bits(Float.NaN));
        assertThat(fpu.flags()).isZero();
    }
}
