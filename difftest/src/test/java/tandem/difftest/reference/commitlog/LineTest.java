package tandem.difftest.reference.commitlog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary.Input;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** What a line holds, and how a log may begin. */
@Tag(Tags.QUICK)
class LineTest {
    private static final String PROGRAM = """
            auipc s0, 1; lui t1, 2; csrrs zero, mstatus, t1; addi t2, zero, -3; sh t2, 2(s0); lw a3, 0(s0)
            amoadd.w a4, t2, (s0); fcvt.d.l fa0, t2, rne; csrrw zero, mscratch, t2; wfi""";

    private static final Log LOG = Log.of(PROGRAM, """
            core   0: 3 0x0000000080000000 (0x00001417) x8  0x0000000080001000
            core   0: 3 0x0000000080000004 (0x00002337) x6  0x0000000000002000
            core   0: 3 0x0000000080000008 (0x30032073) c768_mstatus 0x0000000a00002000
            core   0: 3 0x000000008000000c (0xffd00393) x7  0xfffffffffffffffd
            core   0: 3 0x0000000080000010 (0x00741123) mem 0x0000000080001002 0xfffd
            core   0: 3 0x0000000080000014 (0x00042683) x13 0xfffffffffffd0000 mem 0x0000000080001000
            core   0: 3 0x0000000080000018 (0x0074272f) x14 0xfffffffffffd0000 mem 0x0000000080001000 \
            mem 0x0000000080001000 0xfffcfffd
            core   0: 3 0x000000008000001c (0xd2238553) f10 0xc008000000000000
            core   0: 3 0x0000000080000020 (0x34039073) c832_mscratch 0xfffffffffffffffd
            core   0: 3 0x0000000080000024 (0x10500073)
            """);

    @Test
    void theWriterWritesTheFormatAndTheReaderReadsIt() {
        assertThat(Log.run(PROGRAM).lines()).isEqualTo(LOG.lines());
        assertThat(LOG.passes().instructions()).isEqualTo(10);
        assertThat(LOG.passes().notes()).singleElement().asString().contains("Neither the console nor the disk");
    }

    @Test
    void everyValueOfEveryLineIsCompared() {
        Pattern lastDigits =
                Pattern.compile("(?<=: )\\d|(?<=\\b0x\\p{XDigit}{1,15})\\p{XDigit}\\b|(?<= [xf]\\d?)\\d\\b");
        int edits = 0;
        for (int line = 2; line <= LOG.lines().size(); line++) {
            for (MatchResult digit :
                    lastDigits.matcher(LOG.lines().get(line - 1)).results().toList()) {
                String other = Integer.toHexString(Integer.parseInt(digit.group(), 16) ^ 1);
                LOG.edit(line, text -> text.substring(0, digit.start()) + other + text.substring(digit.end()))
                        .failsAt(line);
                edits++;
            }
        }
        assertThat(edits).isEqualTo(45);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            3 0x000000008000000c     | 1 0x000000008000000c     |  4 | privilege
            0x000000008000000c       | 0x0000000080000010       |  4 | pc
            x7  0xfffffffffffffffd   | ''                       |  4 | destination
            1002 0xfffd              | 1002 0x0000fffd          |  5 | size
            mem 0x0000000080001000 0xfffcfffd | ''              |  7 | access
            0xc008                   | 0x4008                   |  8 | fa0
            c832_mscratch            | c833_mepc                |  9 | mepc
            """)
    void aDifferenceNamesItsField(String text, String replacement, int line, String field) {
        assertThat(LOG.replace(text, replacement).failsAt(line).field()).isEqualTo(field);
    }

    @Test
    void aLogMayLeaveOutCsrsAndMemoryAndIsToldWhatThatCosts() {
        assertThat(LOG.without(" c\\d+_.*| mem .*").passes().notes())
                .last()
                .asString()
                .contains("addresses of loads and stores and CSR writes");
    }

    @Test
    void olderSpellingsAndOtherLinesAreRead() {
        Log older = LOG.replace("x8  ", "x 8 ").replace("(0x10500073)", "(0x10500073) x0 0x5");
        assertThat(older.without("core   0: ").passes().instructions()).isEqualTo(10);
        Log mixed = LOG.edit(
                3,
                line -> "core   0: 0x0000000080000008 (0x30032073) csrs mstatus, t1\r\n"
                        + "core   0: >>>>  main\nhard core dump\n$ " + line + "\r");
        assertThat(mixed.passes().instructions()).isEqualTo(10);
        mixed.replace("0xc008", "0xc009").failsAt(11);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x6  0x0000000000002000 | x6  0x000000000000200g | line 2: expected the register's value
            x6                     | x32                    | line 2: expected a register from 0 to 31
            (0x00002337)           | 0x00002337             | line 2: expected the instruction in parentheses
            c768_mstatus           | cmstatus               | line 3: expected a CSR by its decimal number
            1002 0xfffd            | 1002 0xffd             | line 5: a stored value has 2, 4, 8 or 16 digits
            f10                    | v10                    | line 8: expected a register (x5, f5)
            f10                    | x1 0x1 f10             | line 8: it has two registers
            0: 3 0x000000008000000c | 1: 3 0x000000008000000c | line 4: it is of core 1, but the machine has 1 hart
            0x0000000080000000     | 0x0000000080000040     | line 1: core 0 starts at 0x80000040
            """)
    void aLineThatCannotBeUsedIsNamed(String text, String replacement, String message) {
        assertThatThrownBy(LOG.replace(text, replacement)::check)
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("test.log, " + message);
    }

    @Test
    void aCsrThatTheEmulatorLacksIsNeverPassedInSilence() {
        assertThat(LOG.replace("c832_", "c1984_").check().outcome().ending()).isInstanceOf(Ending.Undecided.class);
        assertThat(LOG.replace("c832_", "c1957_tcontrol 0x0 c832_").passes().notes())
                .contains("These were not compared, since Tandem lacks them: tcontrol.");
    }

    @Test
    void aLogIsLeftSomeWayAfterItsProgramHasEnded() {
        Log log = Log.run("li t0, 0x100000; li t1, 0x73333; sw t1, 0(t0); wfi; spin: jal zero, spin");
        List<String> lines = new ArrayList<>(log.lines());
        lines.addAll(Collections.nCopies(200_000, "core 0: 3 0x%x (0x6f)".formatted(Board.RAM + 4L * lines.size())));
        Outcome outcome = new Log(log.guest(), log.board(), lines).check().outcome();
        assertThat(outcome.ending()).isEqualTo(new Ending.Failed(7, "the test finisher"));
        assertThat(outcome.instructions()).isBetween(100_000L, 150_000L);
    }

    @Test
    void anotherMachinesBootRomIsRunAndCompared() {
        Log log = Log.of("addi a3, a1, 1", """
                core   0: 3 0x0000000000001000 (0x00000297) x5  0x0000000000001000
                core   0: 3 0x0000000000001004 (0x04028593) x11 0x0000000000001040
                core   0: 3 0x0000000000001008 (0x0182b283) x5  0x0000000080000000 mem 0x0000000000001018
                core   0: 3 0x000000000000100c (0x8282)
                core   0: 3 0x0000000080000000 (0x00158693) x13 0x0000000000001041
                """);
        assertThat(log.inputs(Input.BOOT_CODE)).isEqualTo(3);
        log.replace("1040", "1044").failsAt(2);
        log.replace("80000000 mem", "80000004 mem").failsAt(3);
        log.replace("1041", "1021").failsAt(5);
    }

    @Test
    void withoutARomOnlyTheRegistersThatBootCodeSetsAreTakenAndOnlyOnce() {
        Log log = Log.of("addi a3, a1, 1; sd a2, 8(sp); addi a3, a1, 2; addi a3, s1, 0", """
                core   0: 3 0x0000000080000000 (0x00158693) x13 0x0000000000001021
                core   0: 3 0x0000000080000004 (0x00c13423) mem 0x0000000080100008 0x0000000000000077
                core   0: 3 0x0000000080000008 (0x00258693) x13 0x0000000000001022
                core   0: 3 0x000000008000000c (0x00048693) x13 0x0000000000000000
                """);
        assertThat(log.inputs(Input.BOOT_REGISTER)).isEqualTo(3);
        log.replace("1022", "1023").failsAt(3);
        log.replace("x13 0x0000000000000000", "x13 0x0000000000000001").failsAt(4);
    }

    @Test
    void anScMayFailButMayNotSurviveAnotherHartsStore() {
        String program = "auipc s0, 1; bne a0, zero, other; lr.d t1, (s0); sc.d t1, s0, (s0); other: sd zero, 0(s0)";
        Log failed = Log.of(program, """
                core   1: 3 0x0000000080000000 (0x00001417) x8  0x0000000080001000
                core   1: 3 0x0000000080000004 (0x00051663)
                core   0: 3 0x0000000080000000 (0x00001417) x8  0x0000000080001000
                core   0: 3 0x0000000080000004 (0x00051663)
                core   0: 3 0x0000000080000008 (0x1004332f) x6  0x0000000000000000 mem 0x0000000080001000
                core   1: 3 0x0000000080000010 (0x00043023) mem 0x0000000080001000 0x0000000000000000
                core   0: 3 0x000000008000000c (0x1884332f) x6  0x0000000000000001
                """).on(Log.SMALL.withHarts(2));
        Log succeeded = failed.replace("x6  0x0000000000000001", "x6 0x0 mem 0x80001000 0x0000000080001000");
        assertThat(failed.inputs(Input.SC_FAILURE)).isZero();
        succeeded.failsAt(7);
        assertThat(List.of(failed, succeeded))
                .extracting(log -> log.edit(6, line -> "").inputs(Input.SC_FAILURE))
                .containsExactly(1L, 0L);
    }
}
