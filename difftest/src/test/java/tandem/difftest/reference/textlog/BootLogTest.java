package tandem.difftest.reference.textlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.log.LogGoal;
import tandem.difftest.reference.log.Until;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The bundled xv6 on three harts, from the barest log: no marks on records that did not run, and no -icount. */
@Tag(Tags.QEMU)
class BootLogTest {
    private static final String FLAGS = "-d cpu,int,nochain";

    private static Outcome boot(String qemu, List<String> flags, Optional<FaultInjection> injection) {
        Guest guest = Guest.bundled(Optional.empty());
        Board board = Board.DEFAULT
                .withHarts(3)
                .withProfile(Qemu.find(Optional.of(qemu)).profile());
        FollowingEmulator follower = new FollowingEmulator(guest, board, injection);
        LogGoal prompt = LogGoal.ofQemu(follower.monitor(), Optional.of(new Until.Prompt()));
        return Logs.read(
                qemu,
                guest,
                board,
                flags,
                log -> new TextLog("the log", log, RunControl.none())
                        .follow(follower, qemu, prompt, prompt::poll, prompt::atEnd));
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void aWholeBootPassesWithTheDiskAndTheOrderOfHartsInferred(String qemu) {
        Outcome outcome = boot(qemu, Logs.flags(qemu, FLAGS), Optional.empty());

        assertThat(outcome.ending()).as(TextReport.of(outcome)).isInstanceOf(Ending.Finished.class);
        assertThat(outcome.console()).contains("init: starting sh");
        assertThat(outcome.comparison().orElseThrow().inputs())
                .extractingByKeys(Input.DISK_COMPLETION, Input.HART_SWITCH, Input.INTERRUPT)
                .allMatch(count -> count > 10);
    }

    @Test
    void aDivergenceAmongHartsOnOneThreadIsAFailure() {
        Outcome outcome = boot(
                Logs.tersest(), Logs.flags(Logs.tersest(), FLAGS), Optional.of(FaultInjection.parse("result@40000")));
        assertThat(outcome.divergence().orElseThrow().index()).isBetween(40_000L, 40_020L);
    }

    @Test
    void aDivergenceAmongHartsOnThreadsOfTheirOwnIsPutDownToTheFlags() {
        List<String> flags = Logs.flags(Logs.tersest(), "multi", FLAGS);
        assertThatThrownBy(() -> boot(Logs.tersest(), flags, Optional.of(FaultInjection.parse("result@40000"))))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("thread=single");
    }
}
