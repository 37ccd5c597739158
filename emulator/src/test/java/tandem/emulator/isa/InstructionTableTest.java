package tandem.emulator.isa;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("quick")
@net.jqwik.api.Tag("quick")
class InstructionTableTest {
    /** The encodings are those of GNU as. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0x800002b7 | lui t0, 0x80000
            0xff010113 | addi sp, sp, -16
            0xfeb43c23 | sd a1, -8(s0)
            0xfeb50ee3 | beq a0, a1, 0xffc
            0x001000ef | jal ra, 0x1800
            0x43f5d513 | srai a0, a1, 63
            0x18051073 | csrrw zero, satp, a0
            0x100177f3 | csrrci a5, sstatus, 2
            0x08b6252f | amoswap.w a0, a1, (a2)
            0x6ac5f543 | fmadd.d fa0, fa1, fa2, fa3, dyn
            0xc0051553 | fcvt.w.s a0, fa0, rtz
            0x6b85d513 | rev8 a0, a1
            0xb0502573 | csrrs a0, mhpmcounter5, zero
            0xa42a     | c.fsdsp fa0, 8(sp)
            0x7139     | c.addi16sp sp, -64
            0x0800     | c.addi4spn s0, sp, 16
            0x60a2     | c.ldsp ra, 8(sp)
            0xe406     | c.sdsp ra, 8(sp)
            0x8082     | c.jr ra
            0x757d     | c.lui a0, 0xfffff
            0xbffd     | c.j 0xffe
            """)
    void assemblesAndDisassemblesKnownEncodings(String hex, String text) {
        int bits = Long.decode(hex).intValue();
        assertThat(Disassembler.text(bits, 0x1000)).isEqualTo(text);
        assertThat(word(Assembler.assemble(0x1000, text))).isEqualTo(bits);
    }

    @Property(seed = "1", tries = 5000)
    void whatIsDisassembledAssemblesToTheSameInstruction(@ForAll Op row, @ForAll long noise) {
        int bits = row.match() | ((int) ((noise * 0x9e3779b97f4a7c15L) >>> 32) & ~row.mask());
        Instruction original = Instruction.decode(bits);
        Assume.that(original.op() != Op.ILLEGAL);
        Instruction again = Instruction.decode(word(Assembler.assemble(1 << 24, Disassembler.text(bits, 1 << 24))));
        assertThat(again).usingRecursiveComparison().ignoringFields("bits").isEqualTo(original);
    }

    @ParameterizedTest
    @ValueSource(ints = {0x0000, 0x6101, 0x6501, 0x4002, 0x8002, 0x2001, -1})
    void reservedEncodingsAreIllegal(int bits) {
        assertThat(Instruction.decode(bits).op()).isEqualTo(Op.ILLEGAL);
    }

    @ParameterizedTest
    @ValueSource(strings = {"addi a0, a0, 2048", "c.lw t0, 0(a0)", "jal ra, nowhere", "add a0, a1", "frob a0"})
    void theAssemblerNamesAStatementThatItCannotEncode(String statement) {
        assertThatThrownBy(() -> Assembler.assemble(0, statement)).hasMessageContaining(statement);
    }

    private static int word(byte[] code) {
        return ByteBuffer.wrap(Arrays.copyOf(code, 4))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
    }
}
