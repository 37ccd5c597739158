package tandem.difftest.guest.dwarf;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.statistics.Statistics;
import net.jqwik.api.statistics.StatisticsReport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Damage;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Toolchain;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Section;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;

class DebugInfoTest {
    private static final Executable BUNDLED = Guest.bundled(Optional.empty()).kernel();

    /** Which of the last three the kernel has depends on the version of DWARF that its compiler writes. */
    private static final List<Section> SECTIONS = Stream.of(
                    "info", "abbrev", "line", "str", "line_str", "rnglists", "ranges")
            .flatMap(name -> BUNDLED.section(".debug_" + name).stream())
            .toList();

    /** Two units, with functions inlined from a header and in several pieces. */
    private static final String COMPILE = """
            cd ../xv6 && %s -I. -idirafter lib/fallback -ffreestanding -nostdlib -static -fno-pie -no-pie \\
                -mcmodel=medany -w $2 -o "$1" \\
                kernel/{trap,vm}.c kernel/switch.S \\
                -Wl,-Ttext=0x10000,--unresolved-symbols=ignore-all,--build-id=none,-e0
            """.formatted(Toolchain.GCC);

    @TempDir
    Path folder;

    private static Executable read(Path file) throws IOException {
        return new Executable("the program", Files.readAllBytes(file));
    }

    private static LongStream addresses(Executable program) {
        Section code = program.section(".text").orElseThrow();
        return LongStream.range(0, code.bytes().limit() / 2).map(i -> code.address() + 2 * i);
    }

    private static String describe(SourceLine line) {
        return (line.file().endsWith(".S") ? "" : line.function() + " at ") + line;
    }

    private void assertAgreesWithAddr2line(Path file) throws IOException {
        Executable program = read(file);
        DebugInfo info = DebugInfo.of(program);
        Path input = Files.write(
                folder.resolve("addresses"),
                addresses(program).mapToObj(Hex::of).toList());
        List<String> expected = Shell.run(Toolchain.PREFIX + "addr2line -afipe \"$1\" <\"$2\"", file, input)
                .expectExit(0)
                .out()
                .replaceAll(" \\(discriminator \\d+\\)", "")
                .replaceAll(" at " + Pattern.quote(info.folder() + "/") + "(\\./)*", " at ")
                .replaceAll("\\S+ at (\\S+\\.S:)", "$1")
                .replaceAll("\n \\(inlined by\\)", ",")
                .lines()
                .map(line -> line.endsWith("?") || line.endsWith(":0") ? "" : line.substring(line.indexOf(' ') + 1))
                .toList();

        List<String> actual = addresses(program)
                .mapToObj(
                        pc -> info.at(pc).stream().map(DebugInfoTest::describe).collect(Collectors.joining(", ")))
                .toList();

        assertThat(actual).hasSameSizeAs(expected);
        for (int i = 0; i < actual.size(); i++) {
            // addr2line gives up where the assembler's sizes make a function overlap the next.
            if (!expected.get(i).isEmpty()) {
                assertThat(actual.get(i)).as("%#x bytes in", 2 * i).isEqualTo(expected.get(i));
            }
        }
        long known = expected.stream().filter(line -> !line.isEmpty()).count();
        assertThat(known).isGreaterThan(actual.size() / 2);
        assertThat(actual.stream().filter(line -> !line.isEmpty()).count()).isBetween(known, known + 8);
    }

    @Test
    void everyLineOfTheBundledKernelIsThatOfAddr2line() throws IOException {
        assertAgreesWithAddr2line(Files.write(folder.resolve("kernel"), BUNDLED.bytes()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-O2 -gdwarf-2",
                "-O2 -gdwarf-3",
                "-O2 -gdwarf-4 -ffunction-sections",
                "-O3 -gdwarf-5 -ffunction-sections",
                "-O0 -gdwarf-4",
                "-O2 -g -Wl,--compress-debug-sections=zlib"
            })
    void soIsEveryLineInEachVersionOfTheFormat(String flags) throws IOException {
        Shell.run(COMPILE, folder.resolve("program"), flags).expectExit(0);

        assertAgreesWithAddr2line(folder.resolve("program"));
    }

    private static List<SourceLine> allLines(Path file) throws IOException {
        Executable program = read(file);
        DebugInfo info = DebugInfo.of(program);
        return addresses(program).boxed().flatMap(pc -> info.at(pc).stream()).toList();
    }

    /** GCC 10 has no -gdwarf64, so these are kept. GCC 12 built them as {@link #COMPILE} does, with -O2 -g. */
    @Test
    void offsetsOfEightBytesWhichAddr2lineCannotReadGiveTheSameLines() throws IOException {
        assertThat(allLines(Path.of("src/test/dwarf/offsets-64.elf")))
                .isNotEmpty()
                .isEqualTo(allLines(Path.of("src/test/dwarf/offsets-32.elf")));
    }

    @Test
    void aFileWithoutDebuggingInformationHasNoLines() throws IOException {
        Shell.run(COMPILE, folder.resolve("program"), "-O").expectExit(0);

        assertThat(allLines(folder.resolve("program"))).isEmpty();
    }

    @Provide
    Arbitrary<List<Damage>> damage() {
        EnumSet<Damage.Kind> moving = EnumSet.of(Damage.Kind.DROP_BYTES, Damage.Kind.REPEAT_BYTES, Damage.Kind.CUT_OFF);
        return Damage.some().filter(all -> all.stream().noneMatch(each -> moving.contains(each.kind())));
    }

    @Property(seed = "1", tries = 600)
    @StatisticsReport(StatisticsReport.StatisticsReportMode.OFF)
    void damageCostsOnlyTheLines(@ForAll("damage") List<Damage> damage, @ForAll @IntRange(max = 5) int part) {
        ByteBuffer section = SECTIONS.get(part % SECTIONS.size()).bytes();
        ByteBuffer file = ByteBuffer.wrap(BUNDLED.bytes());
        int start = IntStream.range(0, file.limit())
                .filter(at -> file.slice(at, section.limit()).equals(section))
                .findFirst()
                .orElseThrow();
        Executable damaged =
                new Executable("the kernel", Damage.apply(damage, BUNDLED.bytes(), start, start + section.limit()));

        DebugInfo info = DebugInfo.of(damaged);
        long named = addresses(damaged).filter(pc -> !info.at(pc).isEmpty()).count();

        assertThat(damaged.symbols().describe(Board.RAM))
                .isEqualTo(BUNDLED.symbols().describe(Board.RAM));
        Statistics.collect(named == 0 ? "dropped" : "read");
        Statistics.coverage(seen -> {
            seen.check("dropped").count(count -> count > 0);
            seen.check("read").count(count -> count > 0);
        });
    }
}
