package tandem.difftest.reference.recording;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.statistics.Statistics;
import net.jqwik.api.statistics.StatisticsReport;
import org.junit.jupiter.api.Tag;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Damage;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** Damage under checksums that are right, as a faulty writer would leave it. It reaches the decoder and the checker. */
@PropertyDefaults(shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
@Tag(Tags.QEMU)
@net.jqwik.api.Tag(Tags.QEMU)
class DamagedRecordsTest {
    private static final int SETTINGS = 0;
    private static final int FIRST_RECORDS = 4;
    private static final ScratchFolder FOLDER = ScratchFolder.create();
    private static final List<byte[]> BLOCKS = blocksOfAShortRun();

    private static List<byte[]> blocksOfAShortRun() {
        Guest guest = BareMetal.guest(
                "li s1, 200; again: sd s1, 0(s0); ld t0, 0(s0); ecall; addi s1, s1, -1; bne s1, zero, again");
        Path kernel = FOLDER.write("kernel", guest.kernel().bytes());
        Path file = FOLDER.resolve("whole");
        Cli.run(
                        "diff",
                        "--qemu",
                        Qemus.any(),
                        "--kernel",
                        kernel,
                        "--memory",
                        Qemus.SMALL_MEMORY,
                        "--detail",
                        "0..500",
                        "--record",
                        file)
                .expectExit(0);
        List<byte[]> blocks = new ArrayList<>();
        try (BlockFile.Reader reader = new BlockFile.Reader(file)) {
            for (long next = BlockFile.HEADER_BYTES; next < file.toFile().length(); ) {
                BlockFile.Block block = reader.block(next, Guest.MAX_DISK_BYTES);
                blocks.add(block.bytes().array());
                next = block.next();
            }
        }
        return blocks;
    }

    @Provide
    Arbitrary<List<Damage>> damage() {
        return Damage.some();
    }

    private static Cli check(List<Damage> damage, int block) {
        Path path = FOLDER.resolve("damaged");
        try (AtomicFile file = new AtomicFile(path)) {
            BlockFile.Writer writer = new BlockFile.Writer(file);
            for (int i = 0; i < BLOCKS.size(); i++) {
                writer.add(i == block ? Damage.apply(damage, BLOCKS.get(i)) : BLOCKS.get(i));
            }
            writer.finish();
        }
        return Cli.run("check", path, "--verbose", "--timeout", "1m");
    }

    @Example
    void withoutDamageItPasses() {
        check(List.of(), SETTINGS).expectExit(0);
    }

    @Property(seed = "1", tries = 60)
    void damagedSettingsGetAVerdict(@ForAll("damage") List<Damage> damage) {
        assertThat(check(damage, SETTINGS).err()).doesNotContain("internal error");
    }

    /** An input is whatever the recording says that it was, so a few changes leave a recording that passes. */
    @Property(seed = "2", tries = 300)
    @StatisticsReport(StatisticsReport.StatisticsReportMode.OFF)
    void damagedRecordsGetAVerdict(@ForAll("damage") List<Damage> damage) {
        Cli check = check(damage, FIRST_RECORDS);

        assertThat(check.err()).doesNotContain("internal error", "time limit");
        assertThat(check.out()).doesNotContain("time limit");
        Statistics.collect(check.exit() != 0);
        Statistics.coverage(caught -> caught.check(true).percentage(share -> share > 90));
    }
}
