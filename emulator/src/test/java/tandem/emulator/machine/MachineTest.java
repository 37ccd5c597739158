package tandem.emulator.machine;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.emulator.Bench;
import tandem.emulator.hart.Coverage;

@Tag("quick")
@net.jqwik.api.Tag("quick")
class MachineTest {
    /** Each hart adds to a counter 20,000 times with lr and sc, and logs each value that it wrote. */
    private static final String RACE = """
                   li s0, %d; li s1, 20000
            again: lr.d t0, (s0); addi t0, t0, 1; sc.d t1, t0, (s0); bne t1, zero, again
                   add t0, t0, s0; sb a0, 8(t0)
                   addi s1, s1, -1; bne s1, zero, again
            """.formatted(Bench.DATA);

    private static Bench race() {
        return new Bench(Board.DEFAULT.withHarts(3), new byte[0], RACE);
    }

    @Test
    void hartsShareMemoryWithoutLosingAnUpdate() {
        assertThat(race().run().ram.read(Bench.DATA, 8)).isEqualTo(60_000);
    }

    @Property(seed = "1", tries = 10)
    void howARunIsCutIntoCallsDoesNotChangeIt(@ForAll @IntRange(min = 1, max = 20_000) int budget) {
        Bench cut = race();
        Machine.Stop stop;
        do {
            stop = cut.machine.run(budget);
        } while (stop == Machine.Stop.BUDGET);
        assertThat(cut.ram.bytes()).isEqualTo(race().run().ram.bytes());
    }

    @Test
    void snapshotsCanBeRestoredInAnyOrder() {
        Bench bench = race();
        bench.machine.run(50_000);
        Machine.Snapshot early = bench.machine.snapshot();
        byte[] earlyRam = bench.ram.readBytes(Bench.DATA, 1 << 16);
        bench.machine.run(100_000);
        Machine.Snapshot late = bench.machine.snapshot();
        byte[] finalRam = bench.run().ram.readBytes(Bench.DATA, 1 << 16);

        early.restore();
        assertThat(bench.ram.readBytes(Bench.DATA, 1 << 16)).isEqualTo(earlyRam);
        late.restore();
        assertThat(bench.machine.clock().instructions()).isEqualTo(150_000);
        assertThat(bench.run().ram.readBytes(Bench.DATA, 1 << 16)).isEqualTo(finalRam);
    }

    @Test
    void aKeyInterruptsThroughThePlicAndIsEchoed() {
        Bench bench = Bench.run("""
                li s0, 0x10000000; li t0, 1; sb t0, 1(s0)
                li t1, 0xc000028; sw t0, 0(t1); li t1, 0xc002000; li t0, 0x400; sw t0, 0(t1)
                li t0, 0x800; csrrw zero, mie, t0
                wfi
                li t1, 0xc200004; lw a1, 0(t1); lbu a0, 0(s0); sb a0, 0(s0); sw a1, 0(t1)
                """);
        StringBuilder console = new StringBuilder();
        bench.machine.uart().onOutput(console::appendCodePoint);
        bench.machine.uart().receive('k');
        assertThat(bench.run().get("a1")).isEqualTo(Board.UART_SOURCE);
        assertThat(console).hasToString("k");
    }

    @Test
    void aWatchSeesEveryVisitAndCoverageBothWaysOfABranch() {
        Bench bench = Bench.of("li s1, 3; jal zero, loop; .balign 256; loop: addi s1, s1, -1; bne s1, zero, loop");
        List<Long> seen = new ArrayList<>();
        Coverage coverage = new Coverage(Board.RAM, 4096);
        bench.machine.watch(Board.RAM + 256, hart -> seen.add(bench.get("s1")));
        bench.machine.cover(coverage);
        bench.run();
        assertThat(seen).containsExactly(3L, 2L, 1L);
        assertThat(coverage.ways(Board.RAM + 260)).isEqualTo(Coverage.JUMPED | Coverage.FELL_THROUGH);
        assertThat(coverage.ways(Board.RAM + 252)).isZero();
    }
}
