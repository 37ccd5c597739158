package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Choices;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;

/** What the specification leaves to the maker is accepted and counted, and what it does not is refused. */
@Tag(Tags.QUICK)
class ChoicesTest {
    /** The handler puts the cause in t6 and tval in t5, and skips the instruction. */
    private static final String SET_UP = """
            li t0, handler; csrrw zero, mtvec, t0; li s0, 0x80100000; jal zero, begin
            handler: csrrs t6, mcause, zero; csrrs t5, mtval, zero; csrrs t4, mepc, zero; addi t4, t4, 4
                     csrrw zero, mepc, t4; mret
            begin:
            """;

    /** Maps RAM with a gigapage that is accessed and clean, and goes on in supervisor mode. */
    private static final String PAGING = SET_UP + """
            li t0, 0x2000004f; sd t0, 16(s0); li t0, 8; slli t0, t0, 60; srli t1, s0, 12; or t0, t0, t1
            csrrw zero, satp, t0; li t0, 0x800; csrrw zero, mstatus, t0; li t0, paged; csrrw zero, mepc, t0; mret
            paged:
            """;

    /** A hart that takes the first so many chances to trap of this kind. */
    private static Consumer<Hart> trapping(Choices.Kind wanted, int times) {
        int[] left = {times};
        return hart -> hart.takeChoicesFrom((kind, cause) -> kind == wanted && left[0]-- > 0);
    }

    @Test
    void eachMisalignedAccessMayTrapOrNot() {
        String program = SET_UP + "lw t1, 1(s0); sd t1, 3(s0); lh t1, 5(s0); wfi";
        assertThat(Log.run(program).inputs(Input.OPTIONAL_TRAP)).isZero();
        Log log = Log.run(program, trapping(Choices.Kind.MISALIGNED_ACCESS, 2));
        assertThat(log.inputs(Input.OPTIONAL_TRAP)).isEqualTo(2);
        assertThat(log.passes().traps()).containsEntry("load_misaligned", 1L).containsEntry("store_misaligned", 1L);
        String tval = "x30 0x0000000080100001";
        log.replace(tval, "x30 0x0").failsAt(log.lineWith(tval));
    }

    @Test
    void aMisalignedAmoRaisesEitherStoreExceptionAndNoLoadException() {
        Log log = Log.run(SET_UP + "addi s0, s0, 2; amoor.w t1, t1, (s0); wfi");
        String cause = "x31 0x0000000000000006";
        assertThat(log.inputs(Input.OPTIONAL_TRAP)).isZero();
        assertThat(log.replace(cause, "x31 0x7").inputs(Input.OPTIONAL_TRAP)).isEqualTo(1);
        log.replace(cause, "x31 0x4").failsAt(log.lineWith(cause));
        log.replace(cause, "x31 0x4")
                .on(Log.SMALL.withProfile(Profile.QEMU_10_0))
                .passes();
    }

    @Test
    void aHartSetsTheDirtyBitOrFaultsButDoesNotChangeItsMind() {
        String program = PAGING + "sb t1, 64(s0); sb t1, 65(s0); ld a3, 16(s0); wfi";
        Log hardware = Log.run(program);
        Log faulting = Log.run(program, trapping(Choices.Kind.UNMARKED_PAGE, 2));
        assertThat(hardware.inputs(Input.OPTIONAL_TRAP)).isZero();
        assertThat(faulting.inputs(Input.OPTIONAL_TRAP)).isEqualTo(2);

        String dirty = "x13 0x00000000200000cf";
        hardware.replace(dirty, "x13 0x2000004f").failsAt(hardware.lineWith(dirty));
        Log fickle = Log.run(program, trapping(Choices.Kind.UNMARKED_PAGE, 1));
        assertThat(fickle.failsAt(fickle.lineWith("mem 0x0000000080100041")).field())
                .isEqualTo("trapped");
    }

    @Test
    void aHartWithoutFloatingPointMayKeepItsStatusAtZero() {
        Log log = Log.of("csrrs a0, misa, zero; lui t0, 6; csrrs zero, mstatus, t0; csrrs a1, mstatus, zero", """
                core   0: 3 0x0000000080000000 (0x30102573) x10 0x8000000000141105
                core   0: 3 0x0000000080000004 (0x000062b7) x5  0x0000000000006000
                core   0: 3 0x0000000080000008 (0x3002a073)
                core   0: 3 0x000000008000000c (0x300025f3) x11 0x0000000a00000000
                """);

        log.passes();
        log.replace("0x8000000000141105", "0x800000000014112d").failsAt(4);
    }

    @Test
    void aTvalOfZeroAfterAPageFaultMustBeDeclared() {
        Log log = Log.run(PAGING + "ld a0, 8(zero); wfi")
                .replace("x30 0x0000000000000008", "x30 0x0")
                .without(" c\\d+_.*");
        Board declared = Log.SMALL.withProfile(HartChoice.ZERO_TVAL.applyTo(Profile.SPIKE));

        assertThat(log.check().mistakes().get(0).mistake().detail()).contains("--choices zero-tval");
        log.on(declared).passes();
        assertThat(log.edit(log.lineWith("x30 0x0"), line -> line.replace("x30 0x0", "x30 0x9"))
                        .on(declared)
                        .check()
                        .line())
                .isPresent();
    }

    @Test
    void anInterruptsHandlerMayBeTheNextInstruction() {
        Log log = Log.run("""
                li t0, handler; csrrw zero, stvec, t0; csrrwi zero, mideleg, 2; csrrwi zero, mie, 2; csrrwi zero, mip, 2
                li t0, 0x800; csrrs zero, mstatus, t0; li t0, begin; csrrw zero, mepc, t0; mret
                begin: csrrsi zero, sstatus, 2
                handler: csrrs a0, sstatus, zero; csrrwi zero, sip, 0; wfi
                """, hart -> {
            if ((hart.csr(Csr.SSTATUS) & 2) != 0) {
                hart.interrupt(Cause.SUPERVISOR_SOFTWARE_INTERRUPT);
            }
        });

        assertThat(log.passes().traps()).containsEntry("supervisor_software_interrupt", 1L);
    }

    @Test
    void aHartHasPmpOrLacksIt() {
        String program = SET_UP + "csrrwi zero, pmpaddr0, 1; csrrwi zero, pmpcfg0, 2; wfi";
        assertThat(Log.run(program, trapping(Choices.Kind.OPTIONAL_CSR, 2)).inputs(Input.OPTIONAL_TRAP))
                .isEqualTo(2);
        Log fickle = Log.run(program, trapping(Choices.Kind.OPTIONAL_CSR, 1));
        fickle.failsAt(fickle.lineWith("pmpcfg0"));
    }

    @Test
    void anScWithoutAReservationMayFault() {
        String program = SET_UP + "sc.w t1, t1, (zero); wfi";
        assertThat(Log.run(program).passes().traps()).containsEntry("store_access_fault", 0L);
        assertThat(Log.run(program, trapping(Choices.Kind.FAILING_SC, 1))
                        .passes()
                        .traps())
                .containsEntry("store_access_fault", 1L);
    }

    @Test
    void theTvalOfAnIllegalInstructionIsItsBitsOrZero() {
        Log log = Log.run(SET_UP + ".word 0x0000707b; wfi");
        String tval = "x30 0x000000000000707b";
        assertThat(log.replace(tval, "x30 0x0").inputs(Input.CSR_CHOICE)).isEqualTo(1);
        log.replace(tval, "x30 0x7b").failsAt(log.lineWith(tval));
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            medeleg,    0xffff, 000000000000b3fe, 000000000000bfff, 000000000000b2fe
            medeleg,    0x100,  0000000000000100,                 , 0000000000000101
            mideleg,    0x222,  0000000000000222, 0000000000001666, 0000000000001222
            mideleg,    0xffff, 0000000000000222, 000000000000ffff, 0000000000000022
            mie,        0xffff, 0000000000000aaa, 0000000000002aaa, 0000000000000a2a
            mepc,       0x1003, 0000000000001002,                 , 0000000000001003
            mtvec,      0x1001, 0000000000001001, 0000000000001000, 0000000000001005
            pmpaddr1,   -1,     003fffffffffffff, 000000003fffffff, 002fffffffffffff
            mcounteren, 7,      0000000000000007, 0000000000000002, 000000000000000f
            mstatus,    0x600,  0000000a00000000, 8000000a00000600, 0000000a00000600
            """)
    void aCsrMayDifferOnlyInItsOpenBits(String csr, String value, String spikes, String legal, String illegal) {
        Log shown = Log.run("li t1, %s; csrrw zero, %s, t1; csrrs a3, %2$s, zero; wfi".formatted(value, csr));
        int read = shown.lineWith("x13 0x" + spikes);
        Log hidden = shown.without(" c\\d+_.*");
        assertThat(shown.inputs(Input.CSR_CHOICE)).isZero();
        if (legal != null) {
            Log written = shown.edit(read - 1, line -> line.replace(spikes, legal));
            for (Log log : List.of(written, hidden)) {
                assertThat(log.edit(read, line -> line.replace(spikes, legal)).inputs(Input.CSR_CHOICE))
                        .isEqualTo(1);
            }
            written.failsAt(read);
        }
        if (illegal != null) {
            shown.edit(read - 1, line -> line.replace(spikes, illegal)).failsAt(read - 1);
            hidden.edit(read, line -> line.replace(spikes, illegal)).failsAt(read);
        }
    }

    @Test
    void misaMayNameOtherExtensionsButTurningOneOffIsUnsupported() {
        Log log = Log.run("csrrs a3, misa, zero; csrrci zero, misa, 4; wfi");
        assertThat(log.replace("112d", "1105").replace("112d", "1105").inputs(Input.CSR_CHOICE))
                .isEqualTo(1);
        log.replace("0x8000000000", "0x4000000000").failsAt(1);
        assertThat(log.edit(2, line -> line.replace("112d", "1129"))
                        .check()
                        .outcome()
                        .ending())
                .isInstanceOfSatisfying(
                        Ending.Undecided.class,
                        ending -> assertThat(ending.reason()).contains("unsupported", "misa", "line 2"));
    }
}
