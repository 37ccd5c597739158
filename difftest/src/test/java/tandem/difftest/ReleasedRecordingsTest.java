package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Profile;

/** Recordings in each earlier version of the format still replay. */
class ReleasedRecordingsTest {
    private static final Path FIXTURES = Path.of("src/test/fixtures");

    @Test
    void thoseThatTheFirstReleaseShippedPass() {
        Cli checked = Cli.run("check", FIXTURES.resolve("b0b8e3c/traces"), "--json");
        assertThat(checked.expectExit(0).json().get("traces")).hasSize(6);
    }

    @Test
    @Tag(Tags.QUICK)
    void oneOfVersion2ReplaysWithTheTraitsThatItDidNotList() {
        Path file = FIXTURES.resolve("version-2/rtc-qemu-10.0.tandem");
        Cli.run("check", file).expectExit(0);
        try (Recording recording = new Recording(file)) {
            assertThat(recording.header().board().profile()).isEqualTo(Profile.QEMU_10_0);
        }
    }

    @Test
    void oneOfARacePassesOnThreeHarts() {
        Path file = FIXTURES.resolve("44a0477/tandem-fuzz/4e81acd5-seed1/findings/race6f13fa.tandem");
        assertThat(Cli.run("check", file, "--json")
                        .expectExit(0)
                        .json()
                        .at("/inputs/hart_switch")
                        .asInt())
                .isPositive();
    }
}
