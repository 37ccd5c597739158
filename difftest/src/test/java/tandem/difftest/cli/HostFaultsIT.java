package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** The packaged product on a host that is short of room, or crowded, or whose reader has left. */
@Tag(Tags.QEMU)
@Tag(Tags.LINUX_HOST)
class HostFaultsIT {
    private static final String DIFF =
            "../tandem diff --qemu \"$1\" --cmd 'echo hi' --memory " + Qemus.SMALL_MEMORY + " ";

    @TempDir
    static Path built;

    @TempDir
    Path temporary;

    @TempDir
    Path folder;

    @BeforeAll
    static void compileTheFullDisk() {
        Shell.run("cc -Wall -Werror -shared -fPIC -o \"$1/full.so\" src/test/c/full.c", built)
                .expectExit(0);
    }

    @AfterEach
    void noScratchFileIsLeft() {
        assertThat(temporary).isEmptyDirectory();
    }

    /** In the script, $1 is QEMU and $2 a folder. */
    private Cli run(String script) {
        return Shell.run("export TMPDIR=$3\n" + script, Qemus.any(), folder, temporary);
    }

    private Cli runWithRoomFor(long bytes, String files, String script) {
        return run("export FULL_AT=%d FULL_FILES='%s' LD_PRELOAD='%s'\n%s"
                .formatted(bytes, files, built.resolve("full.so"), script));
    }

    @Test
    void aFullDiskEndsTheRecordingAndKeepsTheOldOne() throws IOException {
        // Room for the kernel and its disk, and not for all the records.
        long room = Files.size(Sample.echo().file());
        Path old = Files.writeString(folder.resolve("recording"), "the old one");
        Cli run = runWithRoomFor(room, folder + "/*", DIFF + "--cmd lazytests --detail all --record \"$2/recording\"");

        assertThat(run.expectExit(2).err()).contains(old + ": cannot write the file: No space left on device");
        assertThat(run.out()).doesNotContain("PASS");
        assertThat(old).hasContent("the old one");
        assertThat(folder.toFile().list()).containsExactly("recording");
    }

    @Test
    void sharedMemoryThatIsTooSmallIsLeftForTheTemporaryFolder() {
        Cli roomElsewhere = runWithRoomFor(1 << 20, "/dev/shm/*", DIFF);
        Cli noRoom = runWithRoomFor(1 << 20, "@(/dev/shm|" + temporary + ")/*", DIFF);

        assertThat(roomElsewhere.expectExit(0).out()).contains("\nhi\n", "PASS");
        assertThat(noRoom.expectExit(3).out()).contains(temporary.toString(), "No space left on device", "TMPDIR");
    }

    @Test
    void eightRunsAtOnceWriteTheSameRecording() throws IOException {
        Cli run = run("for i in 1 2 3 4 5 6 7 8; do " + DIFF + """
                --record "$2/$((i % 2))" & runs+=($!); done
                for each in "${runs[@]}"; do wait "$each" || status=$?; done
                exit "${status:-0}"
                """);

        assertThat(run.expectExit(0).out().lines().filter(line -> line.startsWith("PASS")))
                .hasSize(8);
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("0", "1");
        assertThat(folder.resolve("0")).hasSameBinaryContentAs(folder.resolve("1"));
        Cli.run("check", folder.resolve("0")).expectExit(0);
    }

    @Test
    void aGuestThatPrintsForEverStopsWhenItsReaderLeaves() throws IOException {
        Files.write(
                folder.resolve("kernel"),
                BareMetal.raw(GuestFaultsTest.FLOOD).kernel().bytes());
        Cli run = run("../tandem run --kernel \"$2/kernel\" --cmd x | head -c 5; exit \"${PIPESTATUS[0]}\"");

        assertThat(run.expectExit(3).out()).isEqualTo("xxxxx");
        assertThat(run.err()).isEqualTo("tandem: standard output was closed");
    }

    @Test
    void aClosedPipeChangesNoVerdict() {
        Cli export = run("../tandem show '" + Sample.echo().file()
                + "' --jsonl --count 200000 | head -n 1; exit \"${PIPESTATUS[0]}\"");
        Cli failure = run(DIFF + "--inject result@2000 | true; exit \"${PIPESTATUS[0]}\"");

        assertThat(export.expectExit(0).json().get("index").asLong()).isZero();
        assertThat(export.err() + failure.expectExit(1).err()).isEmpty();
    }

    @Test
    void aResultThatCannotBeWrittenIsNoPass() {
        Cli run = run("../tandem run --memory 16M --json >/dev/full");
        assertThat(run.expectExit(3).err()).contains("cannot write to standard output");
    }
}
