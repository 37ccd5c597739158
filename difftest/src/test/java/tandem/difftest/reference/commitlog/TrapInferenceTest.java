package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;

@Tag(Tags.QUICK)
class TrapInferenceTest {
    /** Its first line writes t3, and its second the cause to t6. */
    private static final String HANDLER =
            "handler: addi t3, zero, 1; csrrs t6, mcause, zero; csrrs t5, mepc, zero; wfi";

    private static final String FIRST_LINE = "x28 ";
    private static final String CAUSE_LINE = "x31 ";
    private static final String SET_UP = "li t0, handler; csrrw zero, mtvec, t0; li t0, 0xaaa; csrrw zero, mie, t0\n";
    private static final String ENABLED = SET_UP + "csrrsi zero, mstatus, 8\n";

    /** Takes these interrupts once the program has set s1, and has then tried that many more instructions. */
    private static Consumer<Hart> interrupts(int delay, Cause... causes) {
        int[] waited = {0};
        return hart -> {
            if (hart.register(Register.number("s1")) != 0 && waited[0]++ == delay) {
                List.of(causes).forEach(hart::interrupt);
            }
        };
    }

    @ParameterizedTest
    @ValueSource(strings = {"ecall", "ebreak", ".word 0", "ld t1, 0(zero)", "jalr zero, 0(zero)"})
    void anExceptionIsInferredThoughAnInterruptCouldHaveComeThere(String instruction) {
        Log log = Log.run(ENABLED + instruction + ";" + HANDLER);
        assertThat(log.inputs(Input.INTERRUPT)).isZero();
        assertThat(log.passes().traps().values()).containsOnlyOnce(1L);
        int line = log.lineWith(CAUSE_LINE);
        log.edit(line, text -> text.replaceAll(".$", "f")).failsAt(line);
        log.edit(line - 1, text -> text.replace(" 0x0000000080", " 0x0000000081"))
                .failsAt(line - 1);
    }

    @ParameterizedTest
    @EnumSource(
            names = {"MACHINE_.*_INTERRUPT", "SUPERVISOR_(TIMER|EXTERNAL)_INTERRUPT"},
            mode = EnumSource.Mode.MATCH_ANY)
    void anInterruptIsInferredThoughTheInstructionWouldHaveTrapped(Cause cause) {
        Log log = Log.run(ENABLED + "li s1, 1; ecall;" + HANDLER, interrupts(0, cause));
        assertThat(log.passes().traps()).containsEntry(cause.toString(), 1L).containsEntry("machine_ecall", 0L);
        int line = log.lineWith("x30 ");
        log.edit(line, text -> text.replaceAll(".$", "2")).failsAt(line);
    }

    @Test
    void aVectorShowsWhichInterruptItWas() {
        String program = ENABLED + "csrrsi zero, mtvec, 1; li s1, 1; handler:" + " ebreak;".repeat(11) + " wfi";
        assertThat(Log.run(program, interrupts(0, Cause.MACHINE_EXTERNAL_INTERRUPT))
                        .passes()
                        .traps())
                .containsEntry("machine_external_interrupt", 1L);
    }

    @Test
    void anInterruptThatIsDisabledIsRefused() {
        Log log = Log.run(SET_UP + "li s1, 1; wfi;" + HANDLER, interrupts(0, Cause.MACHINE_TIMER_INTERRUPT));
        assertThat(log.failsAt(log.lineWith(FIRST_LINE)).field()).isEqualTo("interrupt enabled");
    }

    @Test
    void aSoftwareInterruptThatNobodyRaisedIsRefused() {
        String program = ENABLED + "csrrwi zero, mie, 2; li s1, 1; wfi;" + HANDLER;
        Log log = Log.run(program, interrupts(0, Cause.SUPERVISOR_SOFTWARE_INTERRUPT));
        assertThat(log.failsAt(log.lineWith(FIRST_LINE)).field()).isEqualTo("interrupt pending");
    }

    @Test
    void aJumpToTheHandlerForNoReasonFails() {
        Log log = Log.run(SET_UP + "addi s1, zero, 1;" + HANDLER);
        int line = log.lineWith("x9 ");
        assertThat(log.edit(line, text -> "").failsAt(line + 1).remark()).contains("raises no exception");
    }

    @Test
    void anInstructionThatTrapsMayHaveNoLine() {
        Log log = Log.of("ecall", "core   0: 3 0x0000000080000000 (0x00000073)");
        assertThat(log.failsAt(1).field()).isEqualTo("trapped");
        assertThat(log.check().outcome().notes()).anyMatch(note -> note.contains("must have no line"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "csrrs t5, mepc, zero;"})
    void anInterruptMayComeBeforeTheFirstInstructionOfAnotherHandler(String look) {
        String program = SET_UP + """
                li t0, 0x200; csrrw zero, medeleg, t0; csrrw zero, mideleg, t0; li t0, lower; csrrw zero, stvec, t0
                li t0, 0x802; csrrw zero, mstatus, t0; li t0, body; csrrw zero, mepc, t0; mret
                body: li s1, 1; ecall
                lower: csrrs t6, scause, zero; wfi
                handler: %s csrrw zero, mie, zero; mret""".formatted(look);
        Cause timer = Cause.MACHINE_TIMER_INTERRUPT;
        assertThat(Log.run(program, interrupts(1, timer)).passes().traps())
                .containsEntry("supervisor_ecall", 1L)
                .containsEntry(timer.toString(), 1L);
        assertThat(Log.run(program, interrupts(0, Cause.SUPERVISOR_EXTERNAL_INTERRUPT, timer))
                        .inputs(Input.INTERRUPT))
                .isEqualTo(2);
        assertThat(Log.run(program, interrupts(0, timer)).inputs(Input.INTERRUPT))
                .isEqualTo(1);
    }

    @Test
    void aCauseIsFoundBeyondOtherHartsTurnsAndIsNotGuessedAtBeyondThat() {
        String program = "beq a0, zero, go; spin: jal zero, spin; go:" + ENABLED + "li s1, 1; wfi;" + HANDLER;
        Log log = Log.run(program, interrupts(0, Cause.MACHINE_EXTERNAL_INTERRUPT));
        assertThat(withTurnOfAnotherHart(log, 70_000).inputs(Input.INTERRUPT)).isEqualTo(1);
        assertThat(withTurnOfAnotherHart(log, CommitQueue.MOST_LINES)
                        .check()
                        .outcome()
                        .ending())
                .isInstanceOfSatisfying(
                        Ending.Undecided.class,
                        ending -> assertThat(ending.reason()).contains("too far on"));
    }

    private static Log withTurnOfAnotherHart(Log log, int length) {
        List<String> lines = new ArrayList<>(log.lines());
        lines.addAll(log.lineWith(FIRST_LINE), Collections.nCopies(length, "core 1: 3 0x80000004 (0x6f)"));
        lines.add(0, log.lines().get(0).replace("core   0", "core   1"));
        return new Log(log.guest(), Log.SMALL.withHarts(2), lines);
    }

    @Test
    void aTrapIntoTheWrongModeFails() {
        String program = SET_UP + """
                li t0, lower; csrrw zero, stvec, t0; li t0, 0x800; csrrw zero, mstatus, t0
                li t0, body; csrrw zero, mepc, t0; csrrw zero, mie, zero; mret
                body: ecall
                lower: addi t3, zero, 1; wfi
                handler: wfi""";
        Log log = Log.run(program, hart -> hart.setCsr(Csr.MEDELEG, Cause.SUPERVISOR_ECALL.bit()));
        assertThat(log.failsAt(log.lineWith(FIRST_LINE)).field()).isEqualTo("pc");
    }
}
