package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.statistics.Statistics;
import net.jqwik.api.statistics.StatisticsReport;
import org.junit.jupiter.api.Tag;
import tandem.api.HeapProgram;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Damage;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Memory;

/**
 * Each parser, given a real file with damage in it. It may refuse the file with a message that names it, or take it
 * where the damage leaves a valid file. Any other exception would reach the user as an internal error.
 */
@PropertyDefaults(shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
@Tag(Tags.QEMU)
@net.jqwik.api.Tag(Tags.QEMU)
class DamagedInputTest {
    private static final Guest XV6 = Guest.bundled(Optional.empty());
    private static final ScratchFolder FOLDER = ScratchFolder.create();

    @Provide
    Arbitrary<List<Damage>> damage() {
        return Damage.some();
    }

    /** Empty if the input was refused. */
    private static <T> Optional<T> attempt(String name, Supplier<T> parser) {
        try {
            return Optional.of(parser.get());
        } catch (BadInputException e) {
            assertThat(e.getMessage()).contains(name).doesNotContain("Exception");
            return Optional.empty();
        }
    }

    /** Both outcomes must be common, or the damage is not reaching the parser. */
    private static void count(Optional<?> taken) {
        Statistics.collect(taken.isPresent() ? "taken" : "refused");
        Statistics.coverage(seen -> {
            seen.check("taken").count(count -> count > 0);
            seen.check("refused").count(count -> count > 0);
        });
    }

    @Property(seed = "1", tries = 1500)
    @StatisticsReport(StatisticsReport.StatisticsReportMode.OFF)
    void anElfFile(@ForAll("damage") List<Damage> damage, @ForAll @IntRange(max = 2) int part) {
        byte[] elf = XV6.kernel().bytes();
        int sections = (int) ByteBuffer.wrap(elf).order(ByteOrder.LITTLE_ENDIAN).getLong(40);
        // The headers at the start; the symbols and their names; the section headers at the end.
        int[][] parts = {{0, 256}, {sections - 20_000, sections}, {sections, elf.length}};
        byte[] damaged = Damage.apply(damage, elf, parts[part][0], parts[part][1]);

        count(attempt("the kernel", () -> {
            Executable kernel = new Executable("the kernel", damaged);
            kernel.loadInto(new Memory(Board.RAM, Board.MIB));
            return kernel.symbols().describe(Board.RAM);
        }));
    }

    @Property(seed = "2", tries = 500)
    @StatisticsReport(StatisticsReport.StatisticsReportMode.OFF)
    void aDiskImage(@ForAll("damage") List<Damage> damage, @ForAll boolean inTheSuperblock) {
        int inodeStart =
                ByteBuffer.wrap(XV6.disk()).order(ByteOrder.LITTLE_ENDIAN).getInt(DiskImage.BLOCK + 24);
        int start = DiskImage.BLOCK * (inTheSuperblock ? 1 : inodeStart);
        byte[] damaged = Damage.apply(damage, XV6.disk(), start, start + (inTheSuperblock ? 32 : 128));

        count(attempt("the disk image", () -> {
            DiskImage disk = new DiskImage(damaged);
            disk.add("file", new byte[DiskImage.LARGEST_FILE]);
            return disk;
        }));
    }

    @Property(seed = "3", tries = 400)
    @StatisticsReport(StatisticsReport.StatisticsReportMode.OFF)
    void aFuzzCase(@ForAll("damage") List<Damage> damage, @ForAll("programs") HeapProgram program) {
        Path file = FOLDER.write("case", Damage.apply(damage, (program + "\n").getBytes(StandardCharsets.UTF_8)));
        Optional<Program> taken = attempt(file.toString(), () -> CaseFile.read(file));

        taken.ifPresent(read -> assertThat(read.flattened()).allMatch(Operation::isWellFormed));
        count(taken);
    }

    @Provide
    Arbitrary<HeapProgram> programs() {
        return HeapProgram.any();
    }

    @Property(seed = "4", tries = 150)
    void aRecordingNeverPasses(@ForAll("damage") List<Damage> damage, @ForAll boolean inTheHeader) throws IOException {
        byte[] whole = Files.readAllBytes(Sample.echo().file());
        byte[] damaged = Damage.apply(damage, whole, 0, inTheHeader ? 64 : whole.length);
        Assume.that(!Arrays.equals(damaged, whole));
        Path file = FOLDER.write("recording", damaged);
        Cli check = Cli.run("check", file, "--memory", "4M");

        assertThat(check.exit()).as("%s", check).isIn(2, 3);
        assertThat(check.out() + check.err()).contains(file.toString()).doesNotContain("internal error");
    }
}
