package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;

/** Corners in which Spike's source shows what it does. Each expected value is written out from that reading. */
@Tag(Tags.QUICK)
class SpikeTest {
    /** The handler puts the cause in t6 and tval in t5, and skips the instruction. */
    private static final String SET_UP = """
            li t0, handler; csrrw zero, mtvec, t0; li s0, 0x80100000; jal zero, begin
            handler: csrrs t6, mcause, zero; csrrs t5, mtval, zero; csrrs t4, mepc, zero; addi t4, t4, 4
                     csrrw zero, mepc, t4; mret
            begin:
            """;

    private static final String TO_SUPERVISOR =
            "li t0, 0x800; csrrw zero, mstatus, t0; li t0, lower; csrrw zero, mepc, t0; mret; lower:\n";

    /** With the table at s0, maps RAM where it is, and again at 0, accessed by nobody. s1 is a word of the second. */
    private static final String PAGING = """
            li t0, 0x200000cf; sd t0, 16(s0); li t0, 0x2000000f; sd t0, 0(s0); li s1, 0x200000
            li t0, 8; slli t0, t0, 60; srli t1, s0, 12; or t0, t0, t1; csrrw zero, satp, t0
            """ + TO_SUPERVISOR;

    private static final String RESERVED_MODE =
            "li t0, 0x800; csrrw zero, mstatus, t0; li t0, 0x1000; csrrw zero, mstatus, t0;";
    private static final String NO_CSRS = " c\\d+_.*";

    private static void assertUnsupported(Log log, String what) {
        assertThat(log.check().outcome().ending())
                .isInstanceOfSatisfying(
                        Ending.Undecided.class,
                        ending -> assertThat(ending.reason()).contains("unsupported", what));
    }

    @Test
    void settingAccessedInAReadOnlyTableIsAnAccessFaultOfTheLoad() {
        Log log = Log.run(SET_UP + """
                srli t0, s0, 2; addi t0, t0, 511; csrrw zero, pmpaddr0, t0; li t0, -1; csrrw zero, pmpaddr1, t0
                li t0, 0x1f19; csrrw zero, pmpcfg0, t0;""" + PAGING + "ld a2, 0(s1); ld a3, 0(s0); wfi");

        assertThat(log.passes().traps()).containsEntry("load_access_fault", 1L);
        assertThat(log.text()).contains("x30 0x0000000000200000", "x13 0x000000002000000f");
        log.replace("x13 0x000000002000000f", "x13 0x2000004f").failsAt(log.lineWith("x13 0x"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0000", "0800", "1800"})
    void aWriteOfTheReservedModeLeavesAnyLegalOneAndThatOneStays(String mode) {
        Log spike = Log.run(RESERVED_MODE + "csrrs a3, mstatus, zero; csrrs a4, mstatus, zero; wfi")
                .without(NO_CSRS);
        String user = " 0x0000000a00000000";
        int first = spike.lineWith("x13" + user);
        Log log = new Log(
                spike.guest(),
                spike.board(),
                spike.text().replace(user, " 0x0000000a0000" + mode).lines().toList());

        assertThat(log.inputs(Input.CSR_CHOICE)).isEqualTo(mode.equals("0000") ? 0 : 1);
        log.edit(first, line -> line.replace("a0000" + mode, "a00001000")).failsAt(first);
        String other = mode.equals("0800") ? "1800" : "0800";
        log.edit(first + 1, line -> line.replace("a0000" + mode, "a0000" + other))
                .failsAt(first + 1);
    }

    @Test
    void theModeThatMretEntersSettlesItButOnlyAfterSuchAWrite() {
        String leave = "li t0, lower; csrrw zero, mepc, t0; mret; lower: addi a3, zero, 1; ecall";
        String handler = "li t0, handler; csrrw zero, mtvec, t0; jal zero, begin; handler: wfi; begin:";
        Log open = Log.run(handler + RESERVED_MODE + leave).without(NO_CSRS);
        Log closed = Log.run(handler + RESERVED_MODE + "csrrw zero, mstatus, zero;" + leave)
                .without(NO_CSRS);

        assertThat(open.inputs(Input.CSR_CHOICE)).isZero();
        assertThat(open.replace(": 0 0x", ": 1 0x").inputs(Input.CSR_CHOICE)).isOne();
        closed.replace(": 0 0x", ": 1 0x").failsAt(closed.lineWith(": 0 0x"));
    }

    @Test
    void anScThatFailsMayMarkItsPage() {
        String clean = "x13 0x000000002000000f";
        String marked = "x13 0x200000cf";
        Log log = Log.run(SET_UP + PAGING + "sc.w a2, zero, (s1); ld a3, 0(s0); wfi");
        assertThat(log.inputs(Input.SC_FAILURE)).isZero();
        assertThat(log.replace(clean, marked).inputs(Input.SC_FAILURE)).isOne();
        log.replace(clean, "x13 0x2000008f").failsAt(log.lineWith(clean));

        for (String other : new String[] {
            "sc.w a2, zero, (s0);",
            "sc.w a2, zero, (s1); ld a4, 0(s0);",
            "sc.w a2, zero, (s1); li t0, 15; sb t0, 0(s0);"
        }) {
            Log settled = Log.run(SET_UP + PAGING + other + "ld a3, 0(s0); wfi");
            settled.replace(clean, marked).failsAt(settled.lineWith(clean));
        }
    }

    @Test
    void aLoadAcrossPagesFaultsInItsFirstBeforeItsSecondIsTranslated() {
        Log log = Log.run(
                SET_UP + "li t0, 0x400000cf; sd t0, 32(s0);" + PAGING + "li t0, 0x140000000; ld a3, -4(t0); wfi");
        assertThat(log.passes().traps()).containsEntry("load_access_fault", 1L);
        assertThat(log.text()).contains("x30 0x000000013ffffffc");
    }

    @Test
    void aWriteToAPmpRuleThatItLacksIsListedAsZero() {
        Log log = Log.run("csrrwi zero, 0x3c0, 1; wfi");
        log.edit(1, line -> line + " c960_pmpaddr16 0x0000000000000000").passes();
        assertUnsupported(log.edit(1, line -> line + " c960_pmpaddr16 0x0000000000000001"), "0x3c0");
    }

    @Test
    void theLastEventCounterCanBeEnabled() {
        Log log = Log.run(
                SET_UP + "li t0, -1; csrrw zero, mcounteren, t0;" + TO_SUPERVISOR + "csrrs a3, 0xc1f, zero; wfi");
        assertThat(log.text()).contains("c774_mcounteren 0x00000000ffffffff", "x13 0x");
        assertThat(log.without(NO_CSRS).passes().traps()).containsEntry("illegal_instruction", 0L);
    }

    @Test
    void aHartMayTakeSv57OrRefuseIt() {
        Log paging = Log.run("li t0, 0xa000000000000000; csrrw zero, satp, t0; wfi");
        assertThat(paging.inputs(Input.CSR_CHOICE)).isZero();
        assertThat(paging.replace("satp 0xa", "satp 0x0").inputs(Input.CSR_CHOICE))
                .isOne();
        paging.replace("satp 0xa", "satp 0x8").failsAt(paging.lineWith("satp"));
        Log sv39 = Log.run("li t0, 0x8000000000000000; csrrw zero, satp, t0; wfi");
        sv39.replace("satp 0x8", "satp 0x0").failsAt(sv39.lineWith("satp"));
    }

    @Test
    void anExtensionThatTheProfileLacksIsNamed() {
        Log log = Log.run("wrs.sto; wfi", Profile.SPIKE.with(Trait.ZAWRS), hart -> {});
        log.passes();
        assertUnsupported(log.on(Log.run("wfi").board()), "+zawrs");
    }

    @Test
    void whatItHasByDefaultAndTheEmulatorLacksIsNamed() {
        assertUnsupported(
                Log.of("csrrs a3, 0x5a8, zero", "core   0: 3 0x0000000080000000 (0x5a8026f3) x13 0x0000000000000000"),
                "scontext");
    }

    @Test
    void aHartWithoutBitManipulationKeepsItsOtherChoices() {
        Log log = Log.run(SET_UP + "sh1add a3, zero, zero; wfi");
        Log lacking = Log.run(SET_UP + "sh1add a3, zero, zero; wfi", Profile.SPIKE.with(Trait.NO_ZBA), hart -> {});

        assertThat(lacking.replace("x30 0x00000000200026b3", "x30 0x0").inputs(Input.CSR_CHOICE))
                .isOne();
        lacking.on(log.board()).failsAt(log.lineWith("x13 0x"));
    }
}
