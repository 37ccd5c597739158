package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;

/** Translated code follows QEMU too, and nothing that it gets wrong may be healed by the interpreter unseen. */
@Tag(Tags.QEMU)
class TranslatedLockstepTest {
    private static final long LOOP = Board.RAM + 0x100;
    private static final Guest COUNTING = BareMetal.raw("""
                  li s0, 0x80100000; li s1, 20000; jal zero, loop
                  .balign 256
            loop: addi a0, a0, 3; sd a0, 0(s0); ld a1, 0(s0); addi s1, s1, -1; bne s1, zero, loop
                  li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)
            """);

    private final Qemu qemu = Qemu.find(Optional.of(Qemus.any()));

    private FollowingEmulator follower(Optional<FaultInjection> injection) {
        FollowingEmulator follower =
                new FollowingEmulator(COUNTING, Qemus.SMALL_BOARD.withProfile(qemu.profile()), injection);
        follower.machine().use(Engine.TRANSLATOR, 2);
        return follower;
    }

    private Outcome follow(FollowingEmulator follower) {
        CommandScript nobody = new CommandScript(follower.machine(), Collections.emptyIterator());
        return PluginRun.run(qemu, COUNTING, follower, follower.checker(), nobody, RunControl.none());
    }

    @Test
    void aFaultAfterTranslatedCodeIsReportedWithTheInstructionsBeforeIt() {
        FollowingEmulator follower = follower(Optional.of(FaultInjection.parse("store@90000")));
        Ending.Diverged ending = (Ending.Diverged) follow(follower).ending();
        assertThat(follower.machine().translatedInstructions()).isGreaterThan(70_000);
        assertThat(ending.divergence().place().pc()).isEqualTo(LOOP + 4);
        assertThat(ending.divergence().index()).isBetween(90_000L, 90_004L);
        assertThat(ending.context().instructions()).hasSize(16);
    }

    @Test
    void aWrongValueInTranslatedCodeIsBlamedOnTheTranslator() {
        FollowingEmulator follower = follower(Optional.empty());
        follower.machine().harts().get(0).use((port, budget) -> {
            if (port.pc == LOOP && port.x[Register.A0] == 300 && port.observer.entering(Board.RAM)) {
                port.observer.computed(LOOP, port.ram.readInt(LOOP), Register.A0, 304);
            }
            return 0;
        });
        assertThat(follow(follower).divergence().orElseThrow().difference()).satisfies(difference -> {
            assertThat(List.of(difference.field(), difference.reference(), difference.actual()))
                    .containsExactly("a0", 303L, 304L);
            assertThat(difference.remark()).contains("translator");
        });
    }
}
