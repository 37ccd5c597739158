package tandem.difftest.guest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class DiskImageTest {
    private final byte[] bundled = Guest.bundled(Optional.empty()).disk();

    @TempDir
    Path folder;

    @Test
    void theKernelReadsAFileThatWasAddedAndTheOriginalIsUnchanged() throws IOException {
        byte[] before = bundled.clone();
        DiskImage disk = new DiskImage(bundled);
        disk.add("note", "an older note\n".getBytes(StandardCharsets.US_ASCII));
        disk.add("note", ("x".repeat(3000) + "the end\n").getBytes(StandardCharsets.US_ASCII));
        Path image = Files.write(folder.resolve("fs.img"), disk.bytes());

        String console = Cli.run("run", "--disk", image, "--cmd", "cat note", "--json")
                .expectExit(0)
                .json()
                .path("console")
                .asText();

        assertThat(console).contains("x".repeat(3000) + "the end").doesNotContain("older");
        assertThat(bundled).isEqualTo(before);
    }

    @Test
    void aFullDiskIsRefusedByName() throws IOException {
        DiskImage disk = new DiskImage(bundled);
        assertThatThrownBy(() ->
                        IntStream.range(0, 200).forEach(i -> disk.add("f" + i, new byte[DiskImage.LARGEST_FILE])))
                .hasMessageContaining("is full");

        assertThat(refusalOf(disk.bytes())).contains("bad.img: the disk image is full", "free blocks");
    }

    @Test
    void aDiskThatIsNotXv6sIsRefusedByName() throws IOException {
        assertThat(refusalOf(new byte[1 << 16])).contains("bad.img: the disk image is not xv6's");
    }

    @Test
    void aDiskThatIsCutShortIsRefused() throws IOException {
        assertThat(refusalOf(Arrays.copyOf(bundled, 1 << 16))).contains("is cut short");
    }

    @Test
    void aDiskWhoseSuperblockPointsNowhereIsRefused() throws IOException {
        byte[] damaged = bundled.clone();
        damaged[DiskImage.BLOCK + 27] = 0x7f;

        assertThat(refusalOf(damaged)).contains("is damaged");
    }

    private String refusalOf(byte[] image) throws IOException {
        Path out = folder.resolve("out");
        Cli fuzz = Cli.run("fuzz", "--disk", Files.write(folder.resolve("bad.img"), image), "--out", out);
        assertThat(out).doesNotExist();
        return fuzz.expectExit(2).err();
    }
}
