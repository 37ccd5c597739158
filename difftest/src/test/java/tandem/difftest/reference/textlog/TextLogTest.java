package tandem.difftest.reference.textlog;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.luben.zstd.Zstd;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.Text;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.elf.Executable;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;

/** {@code tandem check} on short logs of a small program, whole and tampered with. */
@Tag(Tags.QEMU)
class TextLogTest {
    private static final String PLAIN = "-d cpu,int,nochain";
    private static final String FULL = "-d cpu,exec,in_asm,int,nochain -icount shift=0";
    private static final String WITH_FLOATS = "-d cpu,exec,int,fpu,nochain";
    private static final int RECORDS = 300;
    private static final Board BOARD = Qemus.SMALL_BOARD;
    private static final long HANDLER = 0x8000_0028L;

    /** Reads a device, counts, and calls a handler that returns to the top. Its look at PMP ends the probe. */
    private static final String PROGRAM = """
            auipc t0, 0
            addi  t1, t0, 40
            csrrw zero, mtvec, t1
            addi  t2, t0, 20
            lui   s0, 0x10000
            lbu   s1, 5(s0)
            addi  s2, s2, 3
            sd    s2, 512(t0)
            ld    s3, 512(t0)
            ecall
            csrrw zero, mscratch, s3
            csrrs zero, pmpaddr0, zero
            jalr  zero, 0(t2)
            """;

    private static final Map<String, List<String>> LOGS = new HashMap<>();

    @TempDir
    static Path folder;

    private static Path kernel;

    @BeforeAll
    static void writeTheKernel() throws IOException {
        kernel = kernel("kernel", PROGRAM);
    }

    private static Path kernel(String name, String program) throws IOException {
        Executable code = Executable.ofCode(name, Board.RAM, Assembler.assemble(Board.RAM, program));
        return Files.write(folder.resolve(name), code.bytes());
    }

    private static List<String> log(String qemu, String flags) {
        return new ArrayList<>(
                LOGS.computeIfAbsent(qemu + flags, key -> log(qemu, kernel, BOARD, Logs.flags(qemu, flags))));
    }

    private static List<String> log(String qemu, Path program, Board board, List<String> flags) {
        return Logs.start(qemu, Guest.ofKernel(program), board, flags, RECORDS);
    }

    private static byte[] bytes(List<String> lines) {
        return (String.join("\n", lines) + "\n").getBytes(StandardCharsets.ISO_8859_1);
    }

    private static Cli check(List<String> lines, Object... flags) throws IOException {
        return check(bytes(lines), flags);
    }

    private static Cli check(byte[] log, Object... flags) throws IOException {
        return checkAs(kernel, Files.write(folder.resolve("log"), log), flags);
    }

    private static Cli checkAs(Path program, Object log, Object... flags) {
        Stream<Object> usual = Stream.of("check", log, "--kernel", program, "--memory", Qemus.SMALL_MEMORY, "--json");
        return Cli.run(Stream.concat(usual, Stream.of(flags)).toArray());
    }

    private static long instructions(Cli passed) {
        return passed.expectExit(0).json().get("instructions").asLong();
    }

    private static int visitToHandler(List<String> lines) {
        return Logs.findPc(lines, lines.size() / 2, HANDLER);
    }

    /** Changes the last digit of the first value after {@code mark}, from that line on, and gives its line. */
    private static int edit(List<String> lines, int from, String mark) {
        int at = Logs.find(lines, from, mark);
        StringBuilder line = new StringBuilder(lines.get(at));
        int digit = line.indexOf(mark) + mark.length();
        while (line.charAt(digit) == ' ') {
            digit++;
        }
        while (digit + 1 < line.length() && Character.digit(line.charAt(digit + 1), 16) >= 0) {
            digit++;
        }
        line.setCharAt(digit, Character.forDigit(Character.digit(line.charAt(digit), 16) ^ 2, 16));
        lines.set(at, line.toString());
        return at;
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void aLogPassesWhicheverOptionalFlagsMadeIt(String qemu) throws IOException {
        for (String flags : List.of(PLAIN, FULL, PLAIN + " -icount shift=0", WITH_FLOATS)) {
            JsonNode result = check(log(qemu, flags)).expectExit(0).json();
            assertThat(result.get("instructions").asLong()).isGreaterThan(100);
            assertThat(result.at("/traps/machine_ecall").asLong()).isGreaterThan(10);
            assertThat(result.get("reference").asText())
                    .endsWith(Qemus.profileAtRelease(qemu).toString());
            assertThat(result.get("notes").toString()).contains("no stored values");
        }
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void withoutNochainALogPassesOrIsToldToUseIt(String qemu) throws IOException {
        Cli result = check(log(qemu, "-d cpu,int"));
        if (Qemus.find(qemu).profile().equals(Profile.QEMU_5_2)) {
            assertThat(result.expectExit(2).err()).contains("lacked nochain");
        } else {
            assertThat(instructions(result)).isGreaterThan(100);
        }
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void anEditedResultIsBlamedOnTheInstructionThatWroteIt(String qemu) throws IOException {
        List<String> lines = log(qemu, WITH_FLOATS);
        int writer = Logs.findPc(lines, lines.size() / 2, 0x8000_0018L);
        int next = Logs.findPc(lines, writer + 1, 0x8000_001cL);
        long index = lines.subList(0, writer).stream()
                        .filter(line -> line.contains(Logs.PC))
                        .count()
                - lines.subList(0, writer).stream()
                        .filter(line -> line.contains("Stopped"))
                        .count();
        int edited = edit(lines, next, "x18/s2");

        JsonNode result = check(lines).expectExit(1).json();

        assertThat(result.at("/divergence/index").asLong()).isEqualTo(index);
        assertThat(result.at("/divergence/pc").asText()).isEqualTo("0x80000018");
        assertThat(result.at("/divergence/field").asText()).isEqualTo("s2");
        assertThat(result.get("notes").toString()).contains("line " + Text.count(edited + 1) + " of");
    }

    @ParameterizedTest
    @CsvSource({
        "' pc ', next pc",
        "x0/zero, zero",
        "x31/t6, t6",
        "' mstatus', mstatus",
        "' mideleg', mideleg",
        "' mip ', mip",
        "' satp', satp",
        "cause:, mcause",
        "epc:0x, mepc",
        "tval:0x, mtval"
    })
    void anEditedValueFailsWithItsNameAndItsLine(String mark, String field) throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        int edited = edit(lines, visitToHandler(lines) + 1, mark);

        JsonNode result = check(lines).expectExit(1).json();

        assertThat(result.at("/divergence/field").asText()).isEqualTo(field);
        assertThat(result.get("notes").toString()).contains("line " + Text.count(edited + 1) + " of");
    }

    @Test
    void editedInstructionBitsFail() throws IOException {
        List<String> lines = log(Logs.tersest(), FULL);
        lines.replaceAll(line -> line.replace(":  00390913", ":  00490913"));
        assertThat(check(lines).expectExit(1).json().at("/divergence/field").asText())
                .isEqualTo("instruction");
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void thePrivilegeIsCompared(String qemu) throws IOException {
        List<String> lines = log(qemu, FULL);
        int block = Logs.find(lines, lines.size() / 2, "Trace ");
        lines.set(
                block,
                lines.get(block)
                        .replaceFirst("/\\w{8}(/\\w{8}])", "/00000000$1")
                        .replaceFirst("/0x\\w+]", "/0]"));
        lines.set(block + 1, lines.get(block + 1).replaceFirst("^( priv +)M", "$1U"));
        assertThat(check(lines).expectExit(1).json().at("/divergence/field").asText())
                .isEqualTo("privilege");
    }

    @Test
    void aRecordThatIsMissingFails() throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        int start = Logs.findPc(lines, lines.size() / 2, 0x8000_001cL);
        lines.subList(start, Logs.findPc(lines, start, 0x8000_0020L)).clear();
        assertThat(check(lines).expectExit(1).json().at("/divergence/kind").asText())
                .isEqualTo("pc");
    }

    @Test
    void withExecARepeatedRecordPassesOnlyIfQemuCancelledIt() throws IOException {
        List<String> lines = log(Logs.tersest(), FULL);
        int start = Logs.find(lines, lines.size() / 2, "/0000000080000018/");
        int end = Logs.find(lines, start, "x31/t6") + 1;
        lines.addAll(start, List.copyOf(lines.subList(start, end)));
        check(lines).expectExit(1);

        lines.add(end, "cpu_io_recompile: rewound execution of TB to 0000000080000018");
        check(lines).expectExit(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"result", "store", "csr", "cause"})
    void aFaultInTheEmulatorIsCaught(String kind) throws IOException {
        JsonNode result = check(log(Logs.tersest(), PLAIN), "--inject", kind + "@50")
                .expectExit(1)
                .json();
        assertThat(result.at("/divergence/index").asLong()).isBetween(50L, 60L);
    }

    @Test
    void aJumpToItselfCountsAsAnInstruction() throws IOException {
        Path spinner = kernel("spinner", "jal zero, 0x80000000");
        List<String> lines = log(Logs.tersest(), spinner, BOARD, Logs.flags(Logs.tersest(), PLAIN));
        Path log = Files.write(folder.resolve("log"), bytes(lines));
        assertThat(instructions(checkAs(spinner, log))).isGreaterThan(200);
    }

    @Test
    void trapsWithNoRecordBetweenThemAreEachCompared() throws IOException {
        Path lost = kernel("lost", "ecall");
        List<String> lines = new ArrayList<>(log(Logs.tersest(), lost, BOARD, Logs.flags(Logs.tersest(), PLAIN)));
        Path log = Files.write(folder.resolve("log"), bytes(lines));
        assertThat(checkAs(lost, log)
                        .expectExit(0)
                        .json()
                        .at("/traps/fetch_access_fault")
                        .asLong())
                .isGreaterThan(1000);

        edit(lines, lines.size() - 1, "tval:0x");
        checkAs(lost, Files.write(log, bytes(lines))).expectExit(1);
    }

    @Test
    void lineEndsAndConsoleTextChangeNoVerdict() throws IOException {
        List<String> lines = log(Logs.tersest(), FULL);
        long expected = instructions(check(lines));
        assertThat(instructions(check(untidy(lines)))).isEqualTo(expected);
        byte[] wide = ("\uFEFF" + String.join("\r\n", lines) + "\r\n").getBytes(StandardCharsets.UTF_16LE);
        assertThat(instructions(check(wide))).isEqualTo(expected);

        edit(lines, visitToHandler(lines), "x5/t0");
        assertThat(check(untidy(lines)).expectExit(1).json().get("divergence"))
                .isEqualTo(check(lines).json().get("divergence"));
    }

    private static List<String> untidy(List<String> lines) {
        List<String> console =
                List.of("$ ", "x", "init: starting sh\r\n", "sepc=0x0000000000000010\n", "Trace [a]\n", "");
        List<String> mixed = new ArrayList<>();
        for (String line : lines) {
            mixed.add(console.get(mixed.size() % 13 % console.size()) + line + "\r");
        }
        return mixed;
    }

    @Test
    void packedAndPipedLogsGiveTheSameResult() throws IOException {
        byte[] plain = bytes(log(Logs.tersest(), PLAIN));
        long expected = instructions(check(plain));
        assertThat(instructions(check(gzip(plain)))).isEqualTo(expected);
        assertThat(instructions(check(Zstd.compress(plain)))).isEqualTo(expected);

        InputStream original = System.in;
        try {
            System.setIn(new ByteArrayInputStream(gzip(plain)));
            assertThat(instructions(checkAs(kernel, "-"))).isEqualTo(expected);
        } finally {
            System.setIn(original);
        }
    }

    private static byte[] gzip(byte[] plain) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(packed)) {
            out.write(plain);
        }
        return packed.toByteArray();
    }

    @Test
    void aLogThatIsCutShortSaysSoAndIsJudgedUpToThere() throws IOException {
        byte[] plain = bytes(log(Logs.tersest(), PLAIN));
        for (byte[] whole : List.of(plain, gzip(plain), Zstd.compress(plain))) {
            Cli result = check(Arrays.copyOf(whole, whole.length - 20));
            assertThat(instructions(result)).isGreaterThan(100);
            assertThat(result.out()).contains("cut short");
        }
    }

    @Test
    void aDamagedArchiveIsBadInput() throws IOException {
        byte[] packed = gzip(bytes(log(Logs.tersest(), PLAIN)));
        packed[packed.length - 6] ^= 1;
        assertThat(check(packed).expectExit(2).err()).contains("cannot read the log");
    }

    @Test
    void aLogInWhichNothingRanNeverPasses() throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        assertThat(check(new byte[0]).expectExit(2).err()).contains("empty");
        assertThat(check(List.of("xv6 is booting")).expectExit(2).err()).contains("-d cpu,exec,int,nochain");
        assertThat(check(lines.subList(0, 10)).expectExit(3).out()).contains("first record");
        List<String> oneRecord = lines.subList(0, Logs.find(lines, 0, "x31/t6") + 3);
        assertThat(check(oneRecord).expectExit(3).out()).contains("no instruction");
    }

    @Test
    void textThatCannotBeReadIsNamed() throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        assertThat(check(new byte[LineReader.LONGEST + 1]).expectExit(2).err()).contains("line 1", "1 MiB");

        int start = visitToHandler(lines);
        lines.remove(Logs.find(lines, start, " sepc "));
        assertThat(check(lines).expectExit(2).err()).contains("line " + Text.count(start + 1), "sepc");
    }

    @Test
    void aChangeInTheHypervisorsStateIsRefused() throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        int edited = edit(lines, visitToHandler(lines), "hstatus");
        assertThat(check(lines).expectExit(2).err()).contains("line " + Text.count(edited + 1), "hstatus");
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void wrongFlagsGetTheRightCommandLine(String qemu) throws IOException {
        List<String> blocks = log(qemu, kernel, BOARD, List.of("-d", "cpu,int,nochain"));
        List<String> late = log(qemu, PLAIN);
        Map.of(
                        "several instructions a block", bytes(blocks),
                        "lacked int", bytes(log(qemu, "-d cpu,nochain")),
                        "for -d cpu", bytes(log(qemu, "-d exec,int,nochain")),
                        "start at reset", bytes(late.subList(visitToHandler(late), late.size())))
                .forEach((sign, log) -> assertThat(refusal(log)).contains(sign, "-d cpu,exec,int,nochain", "-smp 2"));
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theFlagsOfABlockShowThatHartsHadThreadsOfTheirOwn(String qemu) {
        List<String> threads = log(qemu, kernel, BOARD.withHarts(2), Logs.flags(qemu, "multi", "-d cpu,exec,int"));
        assertThat(refusal(bytes(threads))).contains("thread of its own", "thread=single");
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void everyCsrThatALogShowsIsCompared(String qemu) throws IOException {
        List<String> whole = log(qemu, PLAIN);
        int start = visitToHandler(whole);
        List<String> record = whole.subList(start, Logs.find(whole, start, "x31/t6"));
        List<String> shown = Stream.of(
                        "mepc", "stval", "mscratch", "misa", "sstatus", "menvcfg", "pmpaddr9", "stimecmp")
                .filter(csr -> record.stream().anyMatch(line -> line.startsWith(" " + csr + " ")))
                .toList();
        assertThat(shown).hasSizeGreaterThan(1);
        for (String csr : shown) {
            List<String> lines = new ArrayList<>(whole);
            edit(lines, start, " " + csr + " ");
            assertThat(check(lines).expectExit(1).json().at("/divergence/field").asText())
                    .isEqualTo(csr);
        }
    }

    /** No QEMU 8.2 or 9.x is at hand, so their flags, as their sources have them, go into a log of 7.2. */
    @Tag(Tags.OTHER_QEMUS)
    @ParameterizedTest
    @CsvSource({"0000000000000000, qemu-8.2", "0000000000001444, qemu-9.2"})
    void thePlaceOfThePrivilegeIsLearntFromTheFirstBlock(String mideleg, String profile) throws IOException {
        List<String> lines = log(Logs.tersest(), FULL);
        lines.replaceAll(line -> line.replaceFirst("/\\w{8}/\\w{8}]", "/0b024003/ff020201]"));
        lines.set(Logs.find(lines, 0, " mideleg "), " mideleg  " + mideleg);
        assertThat(check(lines).expectExit(0).json().get("reference").asText()).endsWith(profile);

        int block = Logs.find(lines, lines.size() / 2, "Trace ");
        lines.set(block, lines.get(block).replace("/0b024003/", "/09024003/"));
        assertThat(check(lines).expectExit(1).json().at("/divergence/field").asText())
                .isEqualTo("privilege");
    }

    /** By its source, QEMU 6.2 prints what 7.2 does, less the hypervisor's part. */
    @Tag(Tags.OTHER_QEMUS)
    @Test
    void aLogWithoutTheHypervisorIsTakenForOneOfQemu62() throws IOException {
        List<String> lines = log(Logs.tersest(), FULL);
        lines.removeIf(line -> line.matches(" (V|h\\w+|vs\\w+|mtval2) .*"));
        lines.replaceAll(line -> line.startsWith(" mideleg ") ? " mideleg  0000000000000000" : line);
        assertThat(check(lines).expectExit(0).json().get("reference").asText()).endsWith("qemu-6.2");
    }

    @Test
    void aNamedProfileOverridesTheOneThatALogSuggests() throws IOException {
        List<String> lines = log(Logs.tersest(), PLAIN);
        assertThat(check(lines, "--profile", "qemu-9.2,+no_zbc").expectExit(0).out())
                .contains("qemu-9.2,+no_zbc");
        assertThat(check(lines, "--profile", "qemu-5.2").expectExit(1).out()).doesNotContain("does not name");

        edit(lines, visitToHandler(lines), "x5/t0");
        assertThat(check(lines).expectExit(1).out()).contains("does not name its QEMU", "--profile");
    }

    private static String refusal(byte[] log) {
        try {
            return check(log, "--harts", 2).expectExit(2).err();
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }

    @Test
    void aLogOfAnotherMachineOrKernelIsBadInput() throws IOException {
        String qemu = Logs.tersest();
        List<String> larger = log(qemu, kernel, BOARD.withRam(64 * Board.MIB), Logs.flags(qemu, PLAIN));
        assertThat(check(larger).expectExit(2).err()).contains("64M", "--memory");

        Path waiter = kernel("waiter", "csrrs t0, mhartid, zero\nbne t0, zero, 0x80000000\nwfi");
        List<String> two = log(qemu, waiter, BOARD.withHarts(2), Logs.flags(qemu, PLAIN));
        Path log = Files.write(folder.resolve("log"), bytes(two));
        assertThat(checkAs(waiter, log).expectExit(2).err()).contains("hart 1", "--harts");
        checkAs(waiter, log, "--harts", 2).expectExit(0);
        assertThat(checkAs(kernel, log, "--harts", 2).expectExit(2).err()).contains("other code", "--kernel");
    }

    @Test
    void logsInAFolderAreFoundAndOneBadOneFailsIt() throws IOException {
        Path logs = Files.createDirectory(folder.resolve("logs"));
        List<String> lines = log(Logs.tersest(), PLAIN);
        Files.write(logs.resolve("good.log.gz"), gzip(bytes(lines)));
        edit(lines, visitToHandler(lines), "x5/t0");
        Files.write(logs.resolve("wrong.log"), bytes(lines));
        assertThat(checkAs(kernel, logs).expectExit(1).json().get("traces").findValuesAsText("verdict"))
                .containsExactly("pass", "fail");
    }

    @Test
    void itMayEndAnywhereUnlessUntilSetsAGoal() throws IOException {
        List<String> lines = log(Qemus.any(), PLAIN);

        assertThat(instructions(check(lines))).isGreaterThan(100);
        assertThat(instructions(check(lines, "--until", 100))).isEqualTo(100);
        assertThat(check(lines, "--until", 100_000)
                        .expectExit(3)
                        .json()
                        .get("reason")
                        .asText())
                .contains("--until asks for 100,000");
        check(lines, "--until", "prompt").expectExit(3);
    }
}
