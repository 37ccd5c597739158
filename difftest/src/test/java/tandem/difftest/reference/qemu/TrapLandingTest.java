package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/** Traps whose handler is where the instruction was going anyway, so that the pc does not give them away. */
@Tag(Tags.QEMU)
class TrapLandingTest {
    /** Only machine mode may run the page of the label {@code handler}. */
    private static final String PROTECT_HANDLER =
            "li t0, handler; srli t1, t0, 2; ori t1, t1, 0x1ff; csrrw zero, pmpaddr0, t1; csrrwi zero, pmpcfg0, 0x18\n";

    /** Maps RAM to itself for the supervisor alone, who also gets the fetch page faults. */
    private static final String PAGING = """
            li t1, 0x200000cf; sd t1, 16(s0); li t1, 0x8000000000080100; csrrw zero, satp, t1
            li t1, 0x1000; csrrw zero, medeleg, t1
            """;

    private static final String USUAL_HANDLER = "csrrw zero, mtvec, s3\n";

    @TempDir
    Path folder;

    /** One QEMU, through the plugin or through its text log. */
    record Way(String qemu, boolean isLogged) {}

    static Stream<Way> ways() {
        return Stream.concat(
                Qemus.paths().stream().map(qemu -> new Way(qemu, false)),
                Qemus.all().stream().map(qemu -> new Way(qemu, true)));
    }

    /** The usual handler's address is in s3. A run through the plugin is recorded, and must replay as well. */
    private Map<String, Long> trapsOf(Way way, String body) {
        RunControl control = new RunControl(Optional.of(Duration.ofMinutes(1)), (count, line) -> {});
        Guest guest = BareMetal.guest("csrrs s3, mtvec, zero\n" + body);
        Diff diff = Diff.prepare(() -> Qemus.find(way.qemu()), guest, Qemus.SMALL_BOARD, control);
        Path recording = folder.resolve("recording");
        Outcome outcome = way.isLogged()
                ? diff.runLogged(List.of(), Optional.empty(), control)
                : diff.record(diff.header(List.of(), DetailWindow.NONE), Optional.empty(), recording, control);
        assertThat(outcome.ending()).as(TextReport.of(outcome)).isEqualTo(new Ending.Finished());
        if (!way.isLogged()) {
            Cli.run("check", recording).expectExit(0);
        }
        return outcome.traps();
    }

    @ParameterizedTest
    @MethodSource("ways")
    void userModeReachesAHandlerThatItMayNotRun(Way way) {
        // Each way in is taken twice, so that the second trap leaves the CSRs as it found them.
        assertThat(trapsOf(way, PROTECT_HANDLER + """
                        csrrw zero, mtvec, t0; li s1, jumps; li s2, 8
                again:  csrrw zero, mepc, s1; csrrw zero, mstatus, zero; mret
                jumps:  jalr zero, 0(t0)
                        .balign 4096; .zero 4088
                branches: beq zero, zero, handler
                falls:  addi zero, zero, 0
                handler: addi s2, s2, -1; li t1, 6; blt t1, s2, far
                        li s1, branches; li t1, 4; blt t1, s2, far
                        li s1, falls; li t1, 2; blt t1, s2, far
                        li s1, handler; blt zero, s2, far
                        jal zero, done
                far:    jal zero, again
                done:   csrrwi zero, pmpcfg0, 0
                """ + USUAL_HANDLER)).containsEntry("fetch_access_fault", 8L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void aReturnFaultsAtTheSupervisorsHandlerOrAtItself(Way way) {
        assertThat(trapsOf(way, PAGING + """
                        li t0, first; csrrw zero, stvec, t0; li t0, own; csrrw zero, mepc, t0
                        csrrw zero, mstatus, zero
                own:    mret
                first:  li t0, second; csrrw zero, stvec, t0; csrrw zero, sepc, t0; sret
                second: li t0, third; csrrw zero, stvec, t0; li t0, itself; csrrw zero, sepc, t0
                itself: sret
                third:
                """)).containsEntry("fetch_page_fault", 3L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void theSupervisorsHandlerFaultsInItsTurn(Way way) {
        assertThat(trapsOf(way, PAGING + PROTECT_HANDLER + """
                        csrrw zero, stvec, t0; csrrw zero, mepc, t0; li t0, machine; csrrw zero, mtvec, t0
                        csrrw zero, mstatus, zero; mret
                        .balign 4096
                handler: .zero 4096
                machine:
                """ + USUAL_HANDLER))
                .containsEntry("fetch_page_fault", 1L)
                .containsEntry("fetch_access_fault", 1L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void enablingAnInterruptLandsOnTheNextInstructionAgainAndAgain(Way way) {
        assertThat(trapsOf(way, """
                        csrrwi zero, mie, 2; csrrwi zero, mip, 2
                        li s2, 3; li t0, direct; csrrw zero, mtvec, t0
                one:    csrrsi zero, mstatus, 8
                direct: addi s2, s2, -1; bne s2, zero, one
                        li s2, 3; li t0, table; ori t0, t0, 1; csrrw zero, mtvec, t0; li t2, 8; jal zero, table
                        .balign 256
                table:  csrrs zero, mstatus, t2
                        addi s2, s2, -1; bne s2, zero, table
                        li s2, 3; li t0, return; csrrw zero, mtvec, t0
                two:    csrrw zero, mepc, t0; li t1, 0x1880; csrrw zero, mstatus, t1; mret
                return: addi s2, s2, -1; bne s2, zero, two
                """ + USUAL_HANDLER + """
                        li s2, 3; csrrwi zero, mideleg, 2; li t0, lower; csrrw zero, stvec, t0
                        li t0, 0x800; csrrw zero, mstatus, t0; li t0, three; csrrw zero, mepc, t0; mret
                three:  csrrsi zero, sstatus, 2
                lower:  addi s2, s2, -1; bne s2, zero, three
                        csrrwi zero, sip, 0
                """)).containsEntry("supervisor_software_interrupt", 12L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void aTimerInterruptsALoopThatBeginsAtItsVector(Way way) {
        // The timer is set further on in each round, so that it falls on every instruction in turn.
        assertThat(trapsOf(way, """
                        li s1, 0x2004000; li s2, 0x200bff8; li s4, 61; li t0, 0x80; csrrw zero, mie, t0
                        li t0, table; ori t0, t0, 1; csrrw zero, mtvec, t0; jal zero, arm
                        .balign 256
                table:  .zero 28
                spin:   csrrs t0, mstatus, zero; andi t0, t0, 8; beq zero, s0, spin; addi t1, t1, 1; bne t0, zero, spin
                arm:    addi s4, s4, -1; beq s4, zero, done
                        ld t3, 0(s2); add t3, t3, s4; addi t3, t3, 5; sd t3, 0(s1); csrrsi zero, mstatus, 8
                        jal zero, spin
                done:   csrrw zero, mie, zero
                """ + USUAL_HANDLER)).containsEntry("machine_timer_interrupt", 60L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void anExceptionThatIsRepeatedLeavesNoNewMark(Way way) {
        StringBuilder body = new StringBuilder();
        String[] instructions = {"ebreak", "csrrs a0, 0x7ff, zero", "fadd.d ft0, ft0, ft0, rne", "sd zero, 0(zero)"};
        for (int i = 0; i < instructions.length; i++) {
            body.append("""
                          li s2, 3; li t0, next%1$d; csrrw zero, mtvec, t0
                    try%1$d:  %2$s
                    next%1$d: addi s2, s2, -1; bne s2, zero, try%1$d
                    """.formatted(i, instructions[i]));
        }
        assertThat(trapsOf(way, body + USUAL_HANDLER))
                .containsEntry("breakpoint", 3L)
                .containsEntry("illegal_instruction", 6L)
                .containsEntry("store_access_fault", 3L);
    }

    @ParameterizedTest
    @MethodSource("ways")
    void reachingTheHandlerWithoutATrapIsNone(Way way) {
        // A load that faulted once and now succeeds, and writes of the CSRs that forge a trap's marks.
        assertThat(trapsOf(way, """
                        li t0, loaded; csrrw zero, mtvec, t0; li t1, 0
                load:   ld a0, 0(t1)
                loaded: addi t2, t1, 0; addi t1, s0, 0; beq t2, zero, load
                        li t0, forged; csrrw zero, mtvec, t0; li t0, forge
                forge:  csrrw zero, mepc, t0
                forged: li t0, returned; csrrw zero, mtvec, t0; csrrw zero, mepc, t0; mret
                returned:
                """ + USUAL_HANDLER))
                .containsEntry("load_access_fault", 1L)
                .containsEntry("illegal_instruction", 0L);
    }
}
