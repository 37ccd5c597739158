package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.floating.Precision;

/** Operands, biased to where arithmetic goes wrong. */
final class Operands {
    private Operands() {}

    static Arbitrary<Long> integer() {
        Arbitrary<Long> nearPower = Combinators.combine(
                        RandomChoices.weighted(
                                Tuple.of(1, RandomChoices.between(0, 63)),
                                Tuple.of(1, Arbitraries.of(0L, 31L, 32L, 63L))),
                        RandomChoices.between(-2, 1),
                        RandomChoices.chance(30))
                .as((power, offset, negative) -> (negative ? -(1L << power) : 1L << power) + offset);
        Arbitrary<Long> sparse = Combinators.combine(RandomChoices.bits(), RandomChoices.bits(), RandomChoices.bits())
                .as((a, b, c) -> a & b & c);
        Arbitrary<Long> shifted = Combinators.combine(RandomChoices.bits(), RandomChoices.between(0, 63))
                .as((bits, count) -> bits >> count);
        return RandomChoices.oneOf(
                List.of(RandomChoices.between(-2, 2), nearPower, nearPower, sparse, shifted, RandomChoices.bits()));
    }

    /** Three registers' worth. Some are chosen so that a sum cancels, or a result lands at an end of the range. */
    static Arbitrary<List<Long>> floats(Precision format) {
        return RandomChoices.weighted(
                Tuple.of(3, related(format, number(format))), Tuple.of(1, related(format, special(format))));
    }

    private static Arbitrary<Long> special(Precision format) {
        long leastNormal = 1L << format.fractionBits;
        Arbitrary<Long> magnitude = Arbitraries.of(
                0L,
                0L,
                format.infinity,
                format.infinity,
                format.infinity + 1,
                format.signBit - 1,
                format.infinity - 1,
                format.one,
                format.one - 1,
                leastNormal,
                leastNormal - 1,
                1L);
        return Combinators.combine(magnitude, RandomChoices.chance(50))
                .as((bits, negative) -> negative ? bits | format.signBit : bits);
    }

    private static Arbitrary<List<Long>> related(Precision format, Arbitrary<Long> number) {
        return Combinators.combine(
                        number,
                        number,
                        number,
                        RandomChoices.between(0, 9),
                        RandomChoices.between(-2, 2),
                        RandomChoices.chance(3))
                .as((a, b, c, relation, nudge, unboxed) -> {
                    double x = value(format, a);
                    double end = value(format, (c & 1) == 0 ? 1L << format.fractionBits : format.infinity - 1);
                    long second = switch (relation.intValue()) {
                        case 0 -> (a ^ (b & format.signBit)) + nudge;
                        case 1 -> bits(format, end / x) + nudge;
                        case 2 -> bits(format, x / end) + nudge;
                        default -> b;
                    };
                    long third = relation < 8 ? c : (bits(format, x * value(format, b)) ^ (c & format.signBit)) + nudge;
                    return List.of(unboxed ? a : format.box(a), format.box(second), format.box(third));
                });
    }

    private static Arbitrary<Long> number(Precision format) {
        long bias = format.bias;
        Precision single = Precision.SINGLE;
        // Near one; at the limits of the integers; and at the ends of this format and of the narrower one.
        Arbitrary<Long> centre = Arbitraries.of(
                0L,
                0L,
                bias,
                bias,
                bias,
                bias + 23,
                bias + 31,
                bias + 52,
                bias + 63,
                2 * bias + 1,
                bias + single.bias,
                bias - single.bias,
                bias - single.bias - single.fractionBits);
        Arbitrary<Long> exponent = RandomChoices.weighted(
                Tuple.of(
                        5,
                        Combinators.combine(centre, RandomChoices.between(-2, 2))
                                .as(Long::sum)),
                Tuple.of(1, RandomChoices.between(bias - 70, bias + 70)),
                Tuple.of(1, RandomChoices.between(0, 2 * bias)));
        long fractionMask = (1L << format.fractionBits) - 1;
        Arbitrary<Long> fraction =
                RandomChoices.weighted(Tuple.of(1, Arbitraries.of(0L, 0L, -1L)), Tuple.of(3, integer()));
        return Combinators.combine(RandomChoices.chance(50), exponent, fraction)
                .as((negative, power, digits) -> (negative ? format.signBit : 0)
                        | (Math.max(0, Math.min(power, 2 * bias + 1)) << format.fractionBits)
                        | (digits & fractionMask));
    }

    private static double value(Precision format, long bits) {
        return format == Precision.SINGLE ? Float.intBitsToFloat((int) bits) : Double.longBitsToDouble(bits);
    }

    private static long bits(Precision format, double value) {
        return format == Precision.SINGLE
                ? Integer.toUnsignedLong(Float.floatToIntBits((float) value))
                : Double.doubleToLongBits(value);
    }
}
