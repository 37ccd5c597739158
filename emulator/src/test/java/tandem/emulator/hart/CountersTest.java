package tandem.emulator.hart;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.emulator.Bench;
import tandem.emulator.machine.Board;

/** In lockstep the counters are inputs, so only these tests hold them to the specification. */
@Tag("quick")
class CountersTest {
    @Test
    void aWriteIsWhatTheNextInstructionReads() {
        Bench bench = Bench.run("csrrwi zero, minstret, 7; csrrs a0, instret, zero; csrrs a1, instret, zero");
        assertThat(List.of(bench.get("a0"), bench.get("a1"))).containsExactly(7L, 8L);
    }

    @Test
    void anInstructionThatTrapsTakesACycleAndDoesNotRetire() {
        Bench bench = Bench.run("""
                li t0, after; csrrw zero, mtvec, t0; csrrw zero, mcycle, zero; csrrw zero, minstret, zero; ecall
                after: csrrs a0, minstret, zero; csrrs a1, mcycle, zero
                """);
        assertThat(List.of(bench.get("a0"), bench.get("a1"))).containsExactly(0L, 3L);
    }

    @Test
    void anInhibitedCounterStandsStill() {
        Bench bench = Bench.run("""
                csrrwi zero, mcountinhibit, 4; csrrs a0, minstret, zero; csrrs a1, minstret, zero
                csrrwi zero, mcountinhibit, 0; csrrs a2, minstret, zero
                """);
        assertThat(bench.get("a1")).isEqualTo(bench.get("a0"));
        assertThat(bench.get("a2")).isEqualTo(bench.get("a0") + 1);
    }

    @Test
    void aHartDoesNotCountAnothersInstructions() {
        Bench bench = new Bench(Board.DEFAULT.withHarts(2), new byte[0], """
                li t0, 10000; csrrw zero, minstret, zero; again: addi t0, t0, -1; bne t0, zero, again
                csrrs a0, minstret, zero
                """).run();
        assertThat(bench.get("a0")).isEqualTo(20_000);
    }
}
