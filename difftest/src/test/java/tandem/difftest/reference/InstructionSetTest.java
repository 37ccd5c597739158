package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Pte;

/** Holds to each QEMU some set cases that xv6 leaves alone. The ISA fuzzer has the random ones. */
@Tag(Tags.QEMU)
class InstructionSetTest {
    private static final String TO_SUPERVISOR =
            "li t0, 0x800; csrrw zero, mstatus, t0; li t0, lower; csrrw zero, mepc, t0; mret; lower:\n";

    private static Outcome passes(String qemu, String body) {
        Outcome outcome = BareMetal.diff(qemu, body);
        assertThat(outcome.ending()).as(TextReport.of(outcome)).isEqualTo(new Ending.Finished());
        return outcome;
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void eachCsrKeepsTheSameBits(String qemu) {
        StringBuilder body = new StringBuilder();
        for (String csr : List.of(
                "medeleg",
                "mideleg",
                "mie",
                "sie",
                "mcounteren",
                "scounteren",
                "menvcfg",
                "senvcfg",
                "mscratch",
                "mepc",
                "sepc",
                "stvec",
                "scause",
                "stval",
                "misa",
                "sip",
                "pmpaddr3")) {
            body.append("li t0, -1; csrrw t1, %1$s, t0; csrrw t2, %1$s, t1\n".formatted(csr));
        }
        body.append("""
                li t0, 0x7c77aa; csrrw t1, mstatus, t0; csrrs t2, sstatus, zero; csrrw t2, mstatus, t1
                csrrw zero, mhartid, t0; csrrs t1, 0x7ff, zero; csrrs t1, minstret, zero; csrrs t1, time, zero
                li t0, 0x5000000000000001; csrrw zero, satp, t0
                li t0, 0x99; csrrw zero, pmpcfg0, t0; csrrw zero, pmpcfg0, zero; csrrw zero, pmpaddr0, t0
                """);
        assertThat(passes(qemu, body.toString()).traps()).containsEntry("illegal_instruction", 2L);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void exceptionsMatchInEveryMode(String qemu) {
        Outcome outcome = passes(qemu, """
                ebreak; ecall; .word 0xffffffff; ld a0, 0(zero); sd a0, 8(zero)
                addi t1, s0, 2; amoadd.w a0, a0, (t1); lr.d a0, (t1); amoor.d a0, a0, (zero)
                lr.w a0, (s0); sw t1, 0(s0); sc.w a1, zero, (s0); sc.w a1, zero, (s0)
                li s10, back1; jalr zero, 16(zero); back1:
                li t0, next; csrrw t1, mtvec, t0; ebreak; next: csrrw zero, mtvec, t1
                li t0, 0x20800; csrrw zero, mstatus, t0; li t0, low; csrrw zero, mepc, t0; mret
                low: csrrs a0, mstatus, zero; csrrs a0, stimecmp, zero; ecall
                li t0, user; csrrw zero, sepc, t0; sret
                user: sret; wfi; csrrs a0, cycle, zero; sfence.vma zero, zero
                """);
        assertThat(outcome.traps()).containsEntry("breakpoint", 2L).containsEntry("fetch_access_fault", 1L);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void pageFaultsAndTheirWalksMatch(String qemu) {
        StringBuilder body = new StringBuilder("""
                li t1, 0x200000cf; sd t1, 16(s0); li t1, 0x20040401; sd t1, 0(s0)
                li s1, 0x80101000; li t1, 0x20040801; sd t1, 0(s1); li s1, 0x80102000
                li t0, 0x8000000000080100; csrrw zero, satp, t0
                """ + TO_SUPERVISOR);
        for (int flags = 0; flags < 0x20; flags++) {
            body.append("li t1, %d; sd t1, 8(s1); sfence.vma zero, zero; li t2, 0x1000\n"
                    .formatted(Pte.of(0x80110000L, flags)));
            body.append("lw a0, 0(t2); ld a1, 8(s1); sw t1, 4(t2); amoadd.w a0, t1, (t2); ld a1, 8(s1)\n");
            body.append("li t2, 0x1ffc; ld a0, 0(t2)\n");
        }
        body.append("""
                li t1, 0x20044007; sd t1, 8(s1); li t1, 0x20048007; sd t1, 16(s1); sfence.vma zero, zero
                li t2, 0x1ffd; li t1, 0x1122334455667788; sd t1, 0(t2); ld a0, 0(t2)
                li s10, back2; jalr zero, -1(t2); back2:
                """);
        Outcome outcome = passes(qemu, body.toString());
        assertThat(outcome.traps().get("load_page_fault")).isGreaterThan(32);
        assertThat(outcome.comparison().orElseThrow().ptes()).isGreaterThan(200);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void aMachineInterruptRightAfterASupervisorTrapIsSeenAsTwoTraps(String qemu) {
        // The timer is set one tick further on in each round, so that it falls on every instruction in turn.
        Outcome outcome = passes(qemu, """
                li t0, 0x200; csrrw zero, medeleg, t0; li t0, handler; csrrw zero, stvec, t0
                li t0, timer; csrrw s3, mtvec, t0; li s1, 0x2004000; li s2, 0x200bff8; li s4, 200
                li t0, 0x80; csrrw zero, mie, t0
                """ + TO_SUPERVISOR + """
                spin:    ecall; bne s4, zero, spin; jal zero, done
                handler: csrrs t0, sepc, zero; addi t0, t0, 4; csrrw zero, sepc, t0; sret
                timer:   ld t3, 0(s2); andi t4, s4, 31; add t3, t3, t4; addi t3, t3, 9; sd t3, 0(s1)
                         addi s4, s4, -1; bne s4, zero, resume
                         csrrw zero, mie, zero; csrrw zero, mtvec, s3
                resume:  mret
                done:    li s11, 1; ebreak
                """);
        assertThat(outcome.traps()).containsEntry("machine_timer_interrupt", 200L);
    }
}
