package tandem.difftest.guest.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.text.DiskText;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;

@Tag(Tags.QUICK)
@net.jqwik.api.Tag(Tags.QUICK)
class DiskCheckTest {
    private static final byte[] SOUND = Guest.bundled(Optional.empty()).disk();
    private static final Superblock PARTS = Superblock.of(ByteBuffer.wrap(SOUND));
    private static final int BLOCK = Superblock.BLOCK;
    private static final int ROOT = PARTS.offsetOf(Superblock.ROOT);
    private static final int FILE = PARTS.offsetOf(2);
    private static final int OTHER = PARTS.offsetOf(3);
    private static final int UNUSED = PARTS.offsetOf(150);
    private static final int ENTRIES = PARTS.dataStart() * BLOCK;

    @TempDir
    Path folder;

    private static ByteBuffer copy() {
        return ByteBuffer.wrap(SOUND.clone()).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static int entry(ByteBuffer disk, int index) {
        return disk.getInt(ROOT + Inode.POINTERS) * BLOCK + index * Inode.ENTRY_BYTES;
    }

    private static void flipInBitmap(ByteBuffer disk, int block) {
        int at = PARTS.bitmapStart() * BLOCK + block / Byte.SIZE;
        disk.put(at, (byte) (disk.get(at) ^ 1 << block % Byte.SIZE));
    }

    @ParameterizedTest
    @EnumSource
    void eachKindOfDamageIsReportedFirst(DiskProblem.Kind kind) {
        ByteBuffer disk = copy();
        switch (kind) {
            case BAD_LOG -> disk.putInt(PARTS.logStart() * BLOCK, 500);
            case BAD_INODE -> disk.putShort(FILE, (short) 99);
            case BAD_POINTER -> disk.putInt(FILE + Inode.POINTERS, PARTS.inodeStart());
            case SHARED_BLOCK -> disk.putInt(FILE + Inode.POINTERS, disk.getInt(OTHER + Inode.POINTERS));
            case FREE_BLOCK_IN_USE -> flipInBitmap(disk, disk.getInt(FILE + Inode.POINTERS));
            case MISSING_BLOCK -> disk.putInt(FILE + Inode.SIZE, 200 * BLOCK);
            case DANGLING_ENTRY -> disk.putShort(entry(disk, 2), (short) 150);
            case BAD_DIRECTORY -> disk.putShort(entry(disk, 1), (short) 2);
            case UNNAMED_INODE -> disk.putShort(entry(disk, 2), (short) 0);
            case LINK_COUNT -> disk.putShort(FILE + Inode.LINKS, (short) 2);
            case LOST_BLOCK -> flipInBitmap(disk, PARTS.blocks() - 1);
            case ORPHAN -> disk.putShort(UNUSED, (short) Inode.FILE);
        }

        assertThat(DiskCheck.underLikeliestLayout(disk).problems().get(0).kind())
                .isEqualTo(kind);
    }

    @Test
    void aCommittedTransactionCountsAsDone() {
        ByteBuffer disk = copy();
        disk.put((PARTS.logStart() + 1) * BLOCK, SOUND, PARTS.bitmapStart() * BLOCK, BLOCK);
        disk.putInt(PARTS.logStart() * BLOCK, 1).putInt(PARTS.logStart() * BLOCK + Integer.BYTES, PARTS.bitmapStart());
        flipInBitmap(disk, PARTS.blocks() - 1);

        assertThat(DiskCheck.underLikeliestLayout(disk).problems()).isEmpty();
    }

    @Test
    void theLayoutIsLearntFromTheFiles() {
        DiskCheck plain = DiskCheck.underLikeliestLayout(copy());
        DiskCheck lab = DiskCheck.underLikeliestLayout(
                ByteBuffer.wrap(Guest.bundled(Optional.of("fs")).disk()));

        assertThat(plain.disk().layout()).hasToString("12 direct, 1 indirect");
        assertThat(lab.disk().layout()).hasToString("11 direct, 1 indirect, 1 doubly indirect");
        assertThat(lab.problems()).isEmpty();
    }

    @Property(tries = 400, seed = "1")
    void aDamagedImageIsJudgedOrRefused(@ForAll long seed) {
        Random random = new Random(seed);
        ByteBuffer disk = copy();
        List<Integer> starts =
                List.of(BLOCK, PARTS.logStart() * BLOCK, ROOT, FILE, PARTS.bitmapStart() * BLOCK, ENTRIES);
        for (int left = 1 + random.nextInt(8); left > 0; left--) {
            int at = starts.get(random.nextInt(starts.size()))
                    + Integer.BYTES * random.nextInt(random.nextBoolean() ? 8 : 200);
            disk.putInt(at, random.nextBoolean() ? random.nextInt(PARTS.blocks()) : random.nextInt());
        }

        Throwable thrown = catchThrowable(
                () -> DiskText.of(Path.of("fs.img"), DiskCheck.underLikeliestLayout(disk), Verdict.FAIL));

        assertThat(thrown == null || thrown instanceof BadInputException)
                .as("%s", thrown)
                .isTrue();
    }

    @Test
    void theCommandPassesFailsOrRefuses() throws IOException {
        ByteBuffer damaged = copy().putShort(FILE + Inode.LINKS, (short) 2);
        Path image = folder.resolve("fs.img");

        assertThat(Cli.run("fsck", Files.write(image, SOUND)).expectExit(0).out())
                .startsWith("PASS");
        assertThat(Cli.run("fsck", Files.write(image, damaged.array()), "--json")
                        .expectExit(1)
                        .json()
                        .at("/problems/0/kind")
                        .asText())
                .isEqualTo("link-count");
        assertThat(Cli.run("fsck", Files.write(image, new byte[0]))
                        .expectExit(2)
                        .err())
                .contains("fs.img", "is not xv6's");
        assertThat(Cli.run("fsck", Files.write(image, Arrays.copyOf(SOUND, SOUND.length / 2)))
                        .expectExit(2)
                        .err())
                .contains("cut short");
    }
}
