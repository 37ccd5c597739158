package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.machine.Board;

/** A guest that floods the console. Those that abuse the disk are in {@code DevicesTest}. */
@Tag(Tags.QEMU)
class GuestFaultsTest {
    /** Prints x for ever, with no newline. Its look at PMP ends the probe. */
    static final String FLOOD = "csrrs zero, pmpaddr0, zero; li t0, 0x10000000; li t1, 120; more: "
            + "sb t1, 0(t0); ".repeat(16) + "jal zero, more";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"run", "diff"})
    void aFloodEndsUndecidedAtTheTimeLimit(String command) throws IOException {
        Path kernel = Files.write(
                folder.resolve("kernel"), BareMetal.raw(FLOOD).kernel().bytes());
        Stream<Object> qemu = command.equals("diff") ? Stream.of("--qemu", Qemus.any()) : Stream.of();
        Stream<Object> flags =
                Stream.of(command, "--kernel", kernel, "--memory", Qemus.SMALL_MEMORY, "--timeout", "2s", "--json");
        JsonNode result =
                Cli.run(Stream.concat(flags, qemu).toArray()).expectExit(3).json();

        assertThat(result.get("reason").asText()).contains("time limit");
        assertThat(result.get("console").asText()).matches("x*");
    }

    @Test
    void onlyTheLastMebibyteOfAFloodIsKept() {
        Guest guest = BareMetal.raw(FLOOD);
        GuestMonitor monitor = new GuestMonitor(guest.load(Board.DEFAULT.withRam(Board.MIN_RAM)), guest);
        monitor.machine().run(5_000_000);
        Outcome outcome = monitor.outcome(
                ending -> Optional.empty(),
                monitor.undecided(Ending.Undecided.Kind.BROKEN_OFF, "stopped"),
                Duration.ZERO,
                Optional.empty());

        assertThat(outcome.console()).hasSize(1 << 20);
        assertThat(outcome.notes()).singleElement().asString().contains("the last MiB is kept");
    }
}
