package tandem.emulator.hart;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.emulator.Bench;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.machine.Board;

@Tag("quick")
class TrapTest {
    @Test
    void aDelegatedEcallGoesToTheSupervisorAndReturns() {
        Bench bench = Bench.run("li t0, 0x100; csrrw zero, medeleg, t0; li t0, handler; csrrw zero, stvec, t0\n"
                + Bench.enter(Privilege.USER) + """
                call:    ecall
                         ebreak
                handler: csrrs a0, scause, zero; csrrs a1, sepc, zero; li a2, call
                         addi t0, a1, 4; csrrw zero, sepc, t0; sret
                """);
        assertThat(bench.get("a0")).isEqualTo(Cause.USER_ECALL.value());
        assertThat(bench.get("a1")).isEqualTo(bench.get("a2"));
        assertThat(bench.hart.lastTrap().is(Cause.BREAKPOINT)).isTrue();
        assertThat(Status.MPP.get(bench.hart.csr(Csr.MSTATUS))).isEqualTo(Privilege.USER.code());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"mret", "sret", "wfi", "sfence.vma zero, zero", "csrrs a0, sstatus, zero", "csrrs a0, time, zero"
            })
    void userModeMayNotUsePrivilegedInstructions(String statement) {
        long bits = ByteBuffer.wrap(Assembler.assemble(0, statement))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
        // In QEMU 10.0 the tval of this mret is stale.
        new Bench(Board.DEFAULT.withProfile(Profile.QEMU_7_2), new byte[0], Bench.enter(Privilege.USER) + statement)
                .run()
                .expectTrap(Cause.ILLEGAL_INSTRUCTION, bits & 0xffffffffL);
    }

    @Test
    void theMachineTimerInterruptsAtItsTimeThroughItsVector() {
        Bench bench = Bench.run("""
                      li t0, 0x2004000; li t1, 500; sd t1, 0(t0)
                      li t0, table; addi t0, t0, 1; csrrw zero, mtvec, t0
                      li t0, 0x80; csrrw zero, mie, t0; csrrsi zero, mstatus, 8
                spin: jal zero, spin
                table: .word 0; .word 0; .word 0; .word 0; .word 0; .word 0; .word 0
                      csrrs a0, time, zero; csrrw zero, mie, zero
                """);
        bench.expectTrap(Cause.MACHINE_TIMER_INTERRUPT, 0);
        assertThat(bench.get("a0")).isEqualTo(500);
    }

    @Test
    void timeJumpsToTheSupervisorTimerWhileTheHartWaits() {
        Bench bench = Bench.run("""
                li t0, 1; slli t0, t0, 63; csrrs zero, menvcfg, t0
                li t0, 1000000; csrrw zero, stimecmp, t0; li t0, 0x20; csrrw zero, mie, t0
                wfi
                csrrs a0, time, zero; csrrw zero, mie, zero
                """);
        assertThat(bench.get("a0")).isEqualTo(1_000_000);
        assertThat(bench.machine.clock().instructions()).isLessThan(100);
    }

    @Test
    void pmpKeepsLowerModesOutOfARange() {
        Bench bench = Bench.run(
                "li t0, %d; csrrw zero, pmpaddr0, t0; li t0, 0x0f; csrrw zero, pmpcfg0, t0\n".formatted(Bench.DATA >> 2)
                        + Bench.enter(Privilege.SUPERVISOR)
                        + "li t1, %d; ld a0, -8(t1); ld a0, 0(t1)".formatted(Bench.DATA));
        bench.expectTrap(Cause.LOAD_ACCESS_FAULT, Bench.DATA);
    }

    @Test
    void anScSucceedsOnlyOnceAfterItsLr() {
        Bench bench =
                Bench.run("li t1, %d; li t2, -5; lr.w a0, (t1); sc.w a1, t2, (t1); sc.w a2, zero, (t1); lw a3, 0(t1)"
                        .formatted(Bench.DATA));
        assertThat(List.of(bench.get("a1"), bench.get("a2"), bench.get("a3"))).containsExactly(0L, 1L, -5L);
    }

    @Test
    void codeThatIsOverwrittenRunsInItsNewForm() {
        Bench bench = Bench.run("""
                      li s0, 2
                loop: addi a0, a0, 1
                      li t0, loop; li t1, other; lw t1, 0(t1); sw t1, 0(t0)
                      addi s0, s0, -1; bne s0, zero, loop
                      wfi
                other: addi a0, a0, 100
                """);
        assertThat(bench.get("a0")).isEqualTo(101);
    }
}
