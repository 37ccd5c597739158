package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tiny;

/** {@code check --log-command} on the example emulator, through its log and through the header. */
class OwnEmulatorTest {
    private static final String SUMS = """
            li s0, 0x80100000; li s1, 3000; la t0, handler; csrw mtvec, t0
            1: mulh a0, s1, s0; sraw a1, s0, s1; sd a1, 0(s0); lb a2, 1(s0); add a3, a3, a2
            addi s1, s1, -1; bnez s1, 1b
            ecall
            handler: csrr a4, mcause; csrr a5, mepc
            """;

    private static final String[] WRONG_SRAW = {"is_m ? funct3 & 1 : !is_alternate;", "is_m ? funct3 & 1 : true;"};
    private static final String[] WRONG_EPC = {"mepc = step->pc;", "mepc = step->next;"};

    @TempDir
    static Path shared;

    private static Tiny correct;
    private static Path program;

    @TempDir
    Path folder;

    @BeforeAll
    static void build() throws IOException {
        correct = Tiny.build(shared);
        program = Tiny.elf(shared.resolve("sums"), SUMS);
    }

    private static Cli check(String command, Object... flags) {
        return Tiny.run(Stream.concat(
                        Stream.of("check", "--kernel", program, "--memory", "16M", "--log-command", command),
                        Stream.of(flags))
                .toArray());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCorrectEmulatorPassesAndAFaultInOursShows(boolean usesHeader) {
        JsonNode result =
                check(correct.command(usesHeader), "--json").expectExit(0).json();

        assertThat(result.get("instructions").asLong()).isGreaterThan(21_000);
        assertThat(result.at("/traps/machine_ecall").asLong()).isOne();
        check(correct.command(usesHeader), "--inject", "result@20000").expectExit(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void keepingGoingListsEachCauseOnceAndStillFails(boolean usesHeader) throws IOException {
        String command = Tiny.build(folder, WRONG_SRAW[0], WRONG_SRAW[1], WRONG_EPC[0], WRONG_EPC[1])
                .command(usesHeader);

        assertThat(check(command).expectExit(1).out()).contains("sraw").doesNotContain("epc was");
        Cli both = check(command, "--keep-going").expectExit(1);
        assertThat(both.out())
                .containsPattern("1\\. .*sraw")
                .containsPattern("2\\. .*epc")
                .doesNotContain("3. ");
        assertThat(both.out()).contains("times, first at instruction", "The run reached its goal");
    }

    @Test
    void theReportsSayWhichSideIsYourEmulator() throws IOException {
        String wrong = Tiny.build(folder, WRONG_SRAW).command(true);
        Path page = folder.resolve("page.html");

        assertThat(check(correct.command(true)).expectExit(0).out()).contains("your emulator matched Tandem's");
        assertThat(check(wrong, "--html", page).expectExit(1).out())
                .containsPattern("your emulator +0x\\w+\\s+Tandem +0x")
                .doesNotContainIgnoringCase("reference", "the emulator", "QEMU");
        assertThat(page)
                .content()
                .contains("<th>your emulator</th>", "sraw gave the wrong result")
                .doesNotContain("QEMU");
    }

    @Test
    void oneWrongValueDeepInAHotLoopShowsThroughTheHeader() throws IOException {
        Tiny tiny = Tiny.build(folder, "case 4: return a ^ b;", "case 4: return a ^ b ^ (a == 77);");
        Path loop = Tiny.elf(folder.resolve("loop"), "li s1, 1000000; 1: xor a0, s1, s1; addi s1, s1, -1; bnez s1, 1b");

        JsonNode result = Tiny.run("check", "--kernel", loop, "--log-command", tiny.command(true), "--json")
                .expectExit(1)
                .json();

        assertThat(result.at("/divergence/index").asLong()).isEqualTo(2 + 3 * (1_000_000 - 77));
    }

    @Test
    void inLockstepTheEmulatorStopsAtTheVeryInstruction() throws IOException {
        Tiny tiny = Tiny.build(
                folder,
                WRONG_SRAW[0],
                WRONG_SRAW[1],
                "tandem_close(checker);",
                "tandem_close(checker); printf(\"%\" PRIx64, pc);");
        Path stopped = folder.resolve("stopped");

        JsonNode result = check("TANDEM_LOCKSTEP=1 " + tiny.command(true) + " >" + stopped, "--json")
                .expectExit(1)
                .json();

        assertThat(stopped)
                .hasContent(
                        Long.toHexString(Long.decode(result.at("/divergence/pc").asText()) + 4));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anEmulatorThatDiesHalfWayDoesNotPass(boolean usesHeader) throws IOException {
        Tiny tiny = Tiny.build(folder, "pc = step.next;", "pc = step.next; if (x[9] == 5) abort();");

        assertThat(check(tiny.command(usesHeader)).expectExit(3).out())
                .contains("ends before the program", "The command ended", "it was run once more")
                .doesNotContain("no instruction was compared", "may not have been sent");
    }

    @Test
    void aCommandThatReportsNothingIsToldHowTo() {
        assertThat(check("echo broken >&2; exit 7").expectExit(2).err()).contains("tandem_open", "2>&1", "broken");
        assertThat(check("cat {disk}").expectExit(2).err()).contains("this guest has no disk");
    }

    @Test
    void recordsInAFileAreCheckedAndBadOnesAreNamed() throws IOException {
        Path file = folder.resolve("records");
        check("TANDEM_RECORDS=" + file + " " + correct.command(true)).expectExit(2);
        byte[] whole = Files.readAllBytes(file);
        Function<byte[], Cli> checking = bytes -> {
            AtomicFile.write(file, bytes);
            return Tiny.run("check", file, "--kernel", program);
        };
        BiFunction<Integer, Integer, byte[]> with = (index, value) -> {
            byte[] bytes = whole.clone();
            bytes[index] = value.byteValue();
            return bytes;
        };

        checking.apply(whole).expectExit(0);
        assertThat(checking.apply(Arrays.copyOf(whole, 1003)).expectExit(3).out())
                .contains("without tandem_close");
        assertThat(checking.apply(with.apply(8, 9)).expectExit(2).err()).contains("version 9", "reads version 1");
        assertThat(checking.apply(with.apply(23, 0xf0)).expectExit(2).err()).contains("record 1", "no kind of record");
        Random random = new Random(1);
        for (int i = 0; i < 40; i++) {
            int index = 16 + random.nextInt(2000);
            Cli damaged = checking.apply(with.apply(index, whole[index] ^ 1 << random.nextInt(8)));
            assertThat(damaged.err()).doesNotContain("internal error");
        }
    }

    @Test
    void anArgumentThatNoRecordCanHoldIsNamed() throws IOException {
        Tiny tiny = Tiny.build(folder, "tandem_retire(checker, 0, 3,", "tandem_retire(checker, 0, 7,");

        assertThat(check(tiny.command(true)).expectExit(2).err())
                .contains("the privilege is 0, 1 or 3, and the call gave 7");
    }

    @Test
    void aLogWhoseLinesEndInCarriageReturnsIsRead() {
        check(correct.command(false) + " | tr '\\n' '\\r'").expectExit(0);
    }

    @Test
    void theHeaderCompilesAsStrictCAndExportsWhatDpiImports() {
        Cli symbols = Shell.run("""
                cd "$1" && printf '#define TANDEM_EXPORT\\n#include "%s"\\n' "$2" >dpi.c &&
                cc -std=c99 -D_POSIX_C_SOURCE=200809L -pedantic -Wall -Wextra -Werror -c dpi.c && nm dpi.o
                """, folder, shared.resolve("tandem.h"));

        assertThat(symbols.expectExit(0).out())
                .containsPattern("T _?tandem_retire")
                .containsPattern("T _?tandem_trap");
    }

    @Test
    void unknownNamesAreRefusedWithTheKnownOnes() {
        assertThat(Cli.run("check", "--log-command", "true", "--isa", "rv64ima_zoo")
                        .expectExit(2)
                        .err())
                .contains("'zoo'", "zicsr");
        assertThat(Cli.run("check", "--log-command", "true", "--choices", "tval")
                        .expectExit(2)
                        .err())
                .contains("'tval'", "zero-tval");
    }
}
