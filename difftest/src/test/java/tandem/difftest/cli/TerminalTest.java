package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.bench.TandemProcess;
import tandem.difftest.guest.IdleTime;
import tandem.difftest.io.PseudoTerminal;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Clock;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** {@code run} on a real terminal. How fast it is there, {@code bench --only terminal} measures. */
class TerminalTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    @Test
    void keysAreEchoedCommandsRunAndQuittingIsNotCalledAPass() throws IOException {
        try (PseudoTerminal terminal = TandemProcess.atTerminal(List.of("run", "--memory", "16M"))) {
            assertThat(terminal.await(screen -> screen.endsWith("$ "), PATIENCE))
                    .as(terminal.screen())
                    .isTrue();
            terminal.type("echo one");
            assertThat(terminal.await(screen -> screen.endsWith("$ echo one"), PATIENCE))
                    .isTrue();
            terminal.type(" | wc\r");
            assertThat(terminal.await(screen -> screen.matches("(?s).*1 +1 +4.*\\$ "), PATIENCE))
                    .as(terminal.screen())
                    .isTrue();
            terminal.type("\u0001x");
            terminal.await(screen -> false, PATIENCE);

            assertThat(terminal.screen()).contains("STOPPED: the emulator ran").doesNotContain("PASS");
        }
    }

    @Test
    @Tag(Tags.QUICK)
    void aWaitForTheNextTickIsNotSleptThroughIfItFollowsAUseOfTheDisk() {
        String waitForTick = """
                li t0, 0x2004000; li t1, 900000; sd t1, 0(t0); li t0, 0x80; csrrw zero, mie, t0
                wfi
                spin: jal zero, spin""";
        List<Long> idle = new ArrayList<>();

        for (String before : List.of("", "li t0, 0x10001000; lw t1, 0x60(t0); ")) {
            Machine machine = BareMetal.raw(before + waitForTick).load(Board.DEFAULT.withRam(Board.MIN_RAM));
            IdleTime time = new IdleTime(machine);
            machine.run(4_000_000);
            idle.add(time.take() / 10_000_000);
        }

        assertThat(idle).containsExactly(8L, 0L);
    }

    /** A run at a terminal sleeps for exactly this time, so a busy guest must have none. */
    @Test
    @Tag(Tags.QUICK)
    void aGuestIsIdleOnlyWhileItWaitsForAKey() {
        Machine busy = BareMetal.raw("spin: jal zero, spin").load(Board.DEFAULT.withRam(Board.MIN_RAM));
        IdleTime ofBusy = new IdleTime(busy);
        // This one reads its input, and then spins in its kernel, as MIT's scheduler does.
        Machine reading = BareMetal.raw("""
                li t0, -1; csrrw zero, pmpaddr0, t0; li t0, 0x1f; csrrw zero, pmpcfg0, t0
                li t0, spin; csrrw zero, mtvec, t0; li t0, read; csrrw zero, mepc, t0; mret
                read: li a7, 5; li a0, 0; ecall
                spin: jal zero, spin""").load(Board.DEFAULT.withRam(Board.MIN_RAM));
        IdleTime ofReading = new IdleTime(reading);
        List<Long> idle = new ArrayList<>();

        for (int slice = 0; slice < 4; slice++) {
            if (slice == 2) {
                ofReading.keyTyped();
            }
            busy.run(1000);
            reading.run(1000);
            assertThat(ofBusy.take()).isZero();
            idle.add(ofReading.take());
        }

        assertThat(idle).containsExactly(0L, 1000L << Clock.SHIFT, 0L, 1000L << Clock.SHIFT);
    }
}
