package tandem.difftest.trace;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/** The digest of today's recordings, against a hart that is stepped. */
@Tag(Tags.QUICK)
@net.jqwik.api.Tag(Tags.QUICK)
class DigestTest {
    private static final int INSTRUCTIONS = 60_000;

    private static Hart hartRunning(String program) {
        Machine machine = new Machine(Board.DEFAULT.withRam(Board.MIN_RAM), new byte[0]);
        machine.ram().writeBytes(Board.RAM, Assembler.assemble(Board.RAM, program));
        machine.use(Engine.TRANSLATOR, 2);
        return machine.harts().get(0);
    }

    /** A second register counts beside the pointer, and crosses pages and 2^32 at places of its own. */
    @Property(seed = "1", tries = 60)
    void aLoopThatFillsGivesTheSameDigestInBulk(
            @ForAll @IntRange(max = 3) int width,
            @ForAll boolean ascends,
            @ForAll @IntRange(min = -300, max = 300) int step,
            @ForAll long value) {
        int stride = (ascends ? 1 : -1) << width;
        String program = """
                top:  li a0, %d; li a1, 0x80100100; li a2, 0xfffff000; li a3, %d
                fill: s%c a0, 0(a1); addi a2, a2, %d; addi a1, a1, %d; bne a1, a3, fill
                      jal zero, top
                """.formatted(value, 0x80100100L + 9000L * stride, "bhwd".charAt(width), step, stride);
        Digest stepped = Digest.current();
        Hart slow = hartRunning(program);
        for (int i = 0; i < INSTRUCTIONS; i++) {
            slow.step();
            stepped.add(slow.commit());
        }

        Digest inBulk = Digest.current();
        Hart fast = hartRunning(program);
        int steps = 0;
        for (long left = INSTRUCTIONS; left > 0; left--, steps++) {
            left -= fast.isAtEntry() ? fast.sprint(left - 1, inBulk) : 0;
            fast.step();
            inBulk.add(fast.commit());
        }
        assertThat(steps).isLessThan(INSTRUCTIONS / 10);
        assertThat(inBulk.take()).isEqualTo(stepped.take());
    }

    /** A bug often flips the same bit in several steps, and in a plain sum such errors could cancel. */
    @Test
    void noBitThatIsWrongInTwoStepsCancels() {
        for (int bit = 0; bit < Long.SIZE; bit++) {
            for (int second = 1; second < 8; second++) {
                assertThat(digestOfCopies(0, 0)).isNotEqualTo(digestOfCopies(1L << bit, second));
            }
        }
    }

    /** Two groups, in each of which a value is loaded, moved and stored before a branch. */
    private static long digestOfCopies(long error, int second) {
        Digest digest = Digest.current();
        for (int at = 0; at < 8; at++) {
            long value = 0x1234 ^ (at == 0 || at == second ? error : 0);
            switch (at % 4) {
                case 0 -> digest.loaded(0, 1, 5, value, 8, 0x100, 0x100, value);
                case 1 -> digest.computed(4, 2, 6, value);
                case 2 -> digest.stored(8, 3, 8, 0x200, 0x200, value);
                default -> digest.computed(12, 4, 0, 0);
            }
        }
        return digest.take();
    }
}
