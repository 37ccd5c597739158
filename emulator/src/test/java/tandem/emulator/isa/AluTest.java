package tandem.emulator.isa;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("quick")
@net.jqwik.api.Tag("quick")
class AluTest {
    @Property(seed = "1")
    void highProductsAgreeWithExactArithmetic(@ForAll long a, @ForAll long b) {
        assertThat(Alu.mulh(a, b)).isEqualTo(high(BigInteger.valueOf(a), BigInteger.valueOf(b)));
        assertThat(Alu.mulhsu(a, b)).isEqualTo(high(BigInteger.valueOf(a), unsigned(b)));
        assertThat(Alu.mulhu(a, b)).isEqualTo(high(unsigned(a), unsigned(b)));
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            DIV,   7,                    0,  -1
            DIVU,  7,                    0,  -1
            REM,   -7,                   0,  -7
            DIV,   -9223372036854775808, -1, -9223372036854775808
            REM,   -9223372036854775808, -1, 0
            DIVW,  -2147483648,          -1, -2147483648
            DIVUW, -1,                   1,  -1
            REMUW, -1,                   0,  -1
            ADDW,  2147483647,           1,  -2147483648
            SRLW,  -1,                   32, -1
            SRLW,  -1,                   1,  2147483647
            SRAW,  2147483648,           31, -1
            SLL,   1,                    65, 2
            SLTU,  1,                    -1, 1
            """)
    void cornersAreAsTheSpecificationSays(Op op, long a, long b, long expected) {
        assertThat(op.behaviour().function().applyAsLong(a, b)).isEqualTo(expected);
    }

    private static long high(BigInteger a, BigInteger b) {
        return a.multiply(b).shiftRight(64).longValue();
    }

    private static BigInteger unsigned(long value) {
        return new BigInteger(Long.toUnsignedString(value));
    }
}
