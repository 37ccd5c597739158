package tandem.difftest.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.machine.Board;

@Tag(Tags.QEMU)
class BoardProbeTest {
    private static final String LEAVE =
            "li t0, there; csrrw zero, mepc, t0; li t0, 0x800; csrrw zero, mstatus, t0; mret; there:\n";
    private static final String OPEN_PMP =
            "li t0, -1; csrrw zero, pmpaddr0, t0; li t0, 0x1f; csrrw zero, pmpcfg0, t0\n";

    /** Sets a queue up, through whichever transport it is given, if the device has this version. */
    private static final String DRIVER = """
            li s0, 0x10001000; lw t0, 4(s0); li t1, %d; bne t0, t1, stop
            li t0, 8; sw t0, 0x38(s0); li t0, 0x80100000; sw t0, 0x80(s0); sw t0, 0x90(s0); sw t0, 0xa0(s0)
            li t0, 1; sw t0, 0x44(s0)
            stop: wfi
            """;

    @ParameterizedTest
    @CsvSource({"true, 1", "true, 2", "false, 1", "false, 2"})
    void pmpAndTheVirtioTransportAreFoundEachOnItsOwn(boolean pmp, int version) {
        Guest program = BareMetal.raw((pmp ? OPEN_PMP : "") + LEAVE + DRIVER.formatted(version));
        Board board = BoardProbe.fit(
                new Guest(program.kernel(), new byte[512]), Board.DEFAULT.withRam(Board.MIN_RAM), RunControl.none());
        assertThat(board.hasPmp()).isEqualTo(pmp);
        assertThat(board.legacyVirtio()).isEqualTo(version == 1);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theLegacyTransportWorksInLockstepToo(String program) {
        Qemu qemu = Qemu.find(Optional.of(program));
        Board board = Board.DEFAULT.withLegacyVirtio(true).withProfile(qemu.profile());
        Outcome outcome = new Diff(qemu, Guest.bundled(Optional.empty()), board)
                .run(List.of("echo kept > f", "cat f"), Optional.empty(), RunControl.none());
        assertThat(outcome.verdict()).as(TextReport.of(outcome)).isEqualTo(Verdict.PASS);
        assertThat(outcome.console()).contains("cat f\nkept");
    }

    /** The wait before the driver makes the answer worth keeping. */
    @Test
    void aKeptAnswerServesOnlyItsOwnKernel() {
        for (int version : new int[] {1, 2, 1, 2}) {
            Guest program = BareMetal.raw(
                    "li t0, 6000000; wait: addi t0, t0, -1; bne t0, zero, wait\n" + DRIVER.formatted(version));
            Board board = BoardProbe.fit(
                    new Guest(program.kernel(), new byte[512]),
                    Board.DEFAULT.withRam(Board.MIN_RAM),
                    RunControl.none());
            assertThat(board.legacyVirtio()).isEqualTo(version == 1);
        }
    }
}
