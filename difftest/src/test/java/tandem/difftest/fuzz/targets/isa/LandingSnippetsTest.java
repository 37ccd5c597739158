package tandem.difftest.fuzz.targets.isa;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.sessions.JqwikSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.machine.Board;

@Tag(Tags.QEMU)
class LandingSnippetsTest {
    private static List<Snippet> sample() {
        JqwikSession.start();
        try {
            RandomGenerator<Snippet> generator = LandingSnippets.any().generator(1);
            Random random = new Random(1);
            return Stream.generate(() -> generator.next(random).value())
                    .limit(800)
                    .toList();
        } finally {
            JqwikSession.finish();
        }
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void trapsOfManyCausesLandUnseenAndDrawNoAlarm(String program) {
        Qemu qemu = Qemus.find(program);
        Guest guest = ProgramImage.guest(List.of(sample()));
        Board board = Board.DEFAULT.withRam(ProgramMemory.RAM_BYTES).withProfile(qemu.profile());
        FollowingEmulator follower = new FollowingEmulator(guest, board, Optional.empty());
        Set<Long> exceptions = new HashSet<>();
        Set<Long> interrupts = new HashSet<>();
        follower.machine().onTrap((hart, from, trap) -> {
            if (hart.pc() >= trap.epc() && hart.pc() <= trap.epc() + 4) {
                (trap.isInterrupt() ? interrupts : exceptions).add(trap.cause() & 63);
            }
        });

        CommandScript nobody = new CommandScript(follower.machine(), Collections.emptyIterator());
        Outcome outcome = PluginRun.run(qemu, guest, follower, follower.checker(), nobody, RunControl.none());

        assertThat(outcome.ending()).as(TextReport.of(outcome)).isEqualTo(new Ending.Finished());
        assertThat(exceptions).contains(2L, 3L, 5L, 7L, 8L, 9L, 11L, 12L, 13L, 15L);
        assertThat(interrupts).containsExactlyInAnyOrder(1L, 3L, 7L, 9L);
    }
}
