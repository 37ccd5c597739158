package tandem.emulator;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/** JMH benchmarks of the emulator's loops, once warm, in guest instructions a microsecond. */
@State(Scope.Benchmark)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class HotLoops {
    private static final int SLICE = 1 << 20;

    @Param
    public Loop loop;

    @Param
    public Engine engine;

    private Machine machine;

    /** Endless programs, each like something that xv6 spends its time on. */
    public enum Loop {
        FILL("addi a0, s0, 0; li a1, 0x80101000; fill: sb a2, 0(a0); addi a0, a0, 1; bne a0, a1, fill; jal zero, top"),
        ARITHMETIC("mul a0, a0, a1; addi a0, a0, 7; srli a2, a0, 13; xor a1, a1, a2; bltu a0, a1, top; jal zero, top"),
        LOCKING("""
                jal ra, lock; ld a0, 8(s0); amoswap.w zero, zero, (s0); csrrsi zero, sstatus, 2; jal zero, top
                lock: addi sp, sp, -16; sd ra, 8(sp); csrrci a1, sstatus, 2; li a2, 1; amoswap.w a2, a2, (s0)
                      ld ra, 8(sp); addi sp, sp, 16; jalr zero, 0(ra)
                """);

        private final String body;

        Loop(String body) {
            this.body = body;
        }
    }

    @Setup
    public void start() {
        machine = Bench.of("li s0, " + Bench.DATA + "; addi sp, s0, 2000; top: " + loop.body).machine;
        machine.use(engine);
    }

    @Benchmark
    @OperationsPerInvocation(SLICE)
    public Machine.Stop run() {
        return machine.run(SLICE);
    }

    /** As the checker drives a hart. */
    @Benchmark
    @OperationsPerInvocation(SLICE)
    public long step() {
        Hart hart = machine.harts().get(0);
        long sum = 0;
        for (int i = 0; i < SLICE; i++) {
            hart.step();
            sum += hart.commit().result;
        }
        return sum;
    }
}
