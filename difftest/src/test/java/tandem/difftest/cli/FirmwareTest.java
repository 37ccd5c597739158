package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.Lazy;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.BoardDescription;
import tandem.emulator.machine.DeviceTree;

/** Kernels that start under OpenSBI: small ones of our own, U-Boot and Linux. */
@Tag(Tags.QEMU)
class FirmwareTest {
    /** The folder that {@code ci/test} names, or else one that is unpacked now. */
    private static final Lazy<Path> LINUX = new Lazy<>(() -> Path.of(Optional.ofNullable(
                    System.getenv("TANDEM_TEST_LINUX"))
            .orElseGet(() -> Shell.run("../ci/unpack-linux").expectExit(0).out().strip())));

    private static final long KERNEL = 0x8020_0000L;
    private static final String POWER_OFF = "li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); spin: jal zero, spin";

    /** Prompts with "> ", echoes a line, prints the initrd's first word after it, and prompts again. */
    private static final String SHELL = "li s0, 0x10000000; prompt: " + print("> ") + """
            key: lbu t0, 5(s0); andi t0, t0, 1; beq t0, zero, key
            lbu t0, 0(s0); sb t0, 0(s0); addi t0, t0, -10; bne t0, zero, key
            li t0, 0x81200000; ld t0, 0(t0)
            word: sb t0, 0(s0); srli t0, t0, 8; bne t0, zero, word
            jal zero, prompt""";

    @TempDir
    Path folder;

    private static String print(String text) {
        return text.chars()
                .mapToObj("li t0, %d; sb t0, 0(s0); "::formatted)
                .collect(Collectors.joining("", "li s0, 0x10000000; ", ""));
    }

    private Path flat(String source) throws IOException {
        return Files.write(folder.resolve("kernel"), Assembler.assemble(KERNEL, source));
    }

    private static Path debians(String name) {
        return LINUX.get().resolve(name);
    }

    private static Cli run(String command, Object kernel, Object... flags) {
        return Cli.run(
                Stream.concat(Stream.of(command, "--kernel", kernel, "--json", "--timeout", "10m"), Stream.of(flags))
                        .toArray());
    }

    /** Gives the console of a passing run in lockstep. */
    private JsonNode diffOfShell(String qemu, Object... more) throws IOException {
        Path initrd = Files.writeString(folder.resolve("initrd"), "unpack\n");
        Stream<Object> flags =
                Stream.of("--initrd", initrd, "--append", "a, b", "--memory", "32M", "--cmd", "x", "--qemu", qemu);
        return run("diff", flat(SHELL), Stream.concat(flags, Stream.of(more)).toArray())
                .expectExit(0)
                .json()
                .get("console");
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void aFlatKernelFindsItsInitrdUnderEachQemusFirmware(String qemu) throws IOException {
        assertThat(diffOfShell(qemu).asText()).contains("OpenSBI").endsWith("> x\nunpack\n> ");
    }

    @Test
    void aRunUnderFirmwareIsRecordedAndLookedInto() throws IOException {
        String qemu = Qemus.any();
        Path recording = folder.resolve("run.tandem");
        JsonNode console = diffOfShell(qemu, "--record", recording);
        assertThat(Cli.run("check", recording, "--json").expectExit(0).json().get("console"))
                .isEqualTo(console);
        Cli.run("show", recording, "--at", 1000).expectExit(0);
        assertThat(Cli.run("bisect", recording, "--inject", "result@50000", "--qemu", qemu, "--json")
                        .expectExit(1)
                        .json()
                        .at("/divergence/index")
                        .asInt())
                .isBetween(50_000, 50_010);
        try (Recording stored = new Recording(recording)) {
            assertThat(stored.guest().boot().orElseThrow().commandLine()).isEqualTo("a, b");
        }
        assertThat(Cli.run("check", recording, "--kernel", flat(SHELL), "--append", "other")
                        .expectExit(2)
                        .err())
                .contains("its own kernel");
    }

    @Test
    @Tag(Tags.LINUX)
    void runNeedsOnlyTheFirmware() throws IOException {
        Path initrd = Files.writeString(folder.resolve("initrd"), "unpack\n");
        Cli run = run(
                "run",
                flat(SHELL),
                "--bios",
                debians("fw_dynamic.bin"),
                "--initrd",
                initrd,
                "--memory",
                "32M",
                "--harts",
                2,
                "--cmd",
                "x");
        assertThat(run.expectExit(0).json().get("console").asText())
                .containsPattern("HART Count +: 2")
                .endsWith("> x\nunpack\n> ");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "spin: jal zero, spin",
                "spin: wfi; jal zero, spin",
                "li t0, 0x100000; li t1, 0x7777; sw t1, 0(t0); spin: jal zero, spin"
            })
    void linuxsPanicIsExit4HoweverItEnds(String end) throws IOException {
        Path kernel = flat(print("[ 1.5] Kernel panic - not syncing: no init\r\n") + end);
        assertThat(run("run", kernel, "--bios", "default")
                        .expectExit(4)
                        .json()
                        .at("/panic/message")
                        .asText())
                .isEqualTo("no init");
    }

    @Test
    void aProgramThatPrintsThoseWordsIsNoPanic() throws IOException {
        String program = "li t0, end; csrrw zero, stvec, t0; li t0, user; csrrw zero, sepc, t0;"
                + " li t0, 0x100; csrrc zero, sstatus, t0; sret; user: "
                + print("Kernel panic - not syncing: just words\n") + "ecall; end: ";
        run("run", flat(program + POWER_OFF), "--bios", "default").expectExit(0);
    }

    @Test
    void badInputIsNamed() throws IOException {
        Path kernel = flat(POWER_OFF);
        Path packed = Files.write(folder.resolve("packed"), HexFormat.of().parseHex("1f8b0800000000"));
        Path large = Files.write(folder.resolve("large"), new byte[3 << 20]);
        Path xv6 = Files.write(
                folder.resolve("xv6"), BareMetal.raw(POWER_OFF).kernel().bytes());
        Map.of(
                        run("run", kernel), "not an ELF file",
                        run("run", packed, "--bios", "default"), "gzip",
                        run("run", kernel, "--initrd", large, "--memory", "8M"), "--memory",
                        run("run", kernel, "--bios", folder.resolve("absent")), "absent",
                        run("run", xv6, "--bios", "default"), "over the firmware",
                        Cli.run("run", "--append", "quiet"), "--kernel",
                        Cli.run("run", "--variant", "eager", "--bios", "default"), "xv6 starts without")
                .forEach((cli, cause) ->
                        assertThat(cli.expectExit(2).err() + cli.out()).contains(cause));
    }

    @Test
    void aLogIsRefusedForWantOfTheDeviceTree() throws IOException {
        Path log = Files.writeString(folder.resolve("run.log"), "core   0: 3 0x0000000000001000 (0x00000297)\n");
        assertThat(run("check", flat(POWER_OFF), "--bios", "default", log)
                        .expectExit(2)
                        .err())
                .contains("device tree");
        assertThat(run("diff", flat(POWER_OFF), "--bios", "default", "--source", "log")
                        .expectExit(3)
                        .out())
                .contains("device tree");
    }

    /** All of it must equal that of QEMU 10.0, and the addresses of its devices those of any other. */
    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theDeviceTreeIsQemus(String qemu) throws IOException {
        Path dump = folder.resolve("tree");
        Path initrd = Files.write(folder.resolve("initrd"), new byte[100]);
        Shell.run(
                        "exec \"$@\"",
                        qemu,
                        "-machine",
                        "virt,dumpdtb=" + dump,
                        "-cpu",
                        "rv64,h=false,debug=false",
                        "-smp",
                        3,
                        "-m",
                        "64M",
                        "-nodefaults",
                        "-display",
                        "none",
                        "-kernel",
                        flat(POWER_OFF),
                        "-initrd",
                        initrd,
                        "-append",
                        "quiet")
                .expectExit(0);
        Map<String, String> theirs = properties(Files.readAllBytes(dump));
        Map<String, String> ours = properties(
                BoardDescription.of(Board.DEFAULT.withHarts(3).withRam(64 << 20), "quiet", KERNEL + (32 << 20), 100)
                        .flatten());
        if (Qemus.find(qemu).version().startsWith("10.0")) {
            assertThat(ours).isEqualTo(theirs);
        }
        assertThat(addresses(ours)).hasSizeGreaterThan(15).isEqualTo(addresses(theirs));
    }

    private static Set<String> addresses(Map<String, String> properties) {
        return properties.keySet().stream()
                .filter(path -> path.endsWith("/reg"))
                .map(properties::get)
                .collect(Collectors.toSet());
    }

    private static Map<String, String> properties(byte[] flat) {
        Map<String, String> found = new TreeMap<>();
        collect("", DeviceTree.parse(flat).orElseThrow(), found);
        // The seed is random, so only its length can be held to QEMU's.
        found.computeIfPresent("/chosen/rng-seed", (path, seed) -> "length " + seed.length());
        return found;
    }

    private static void collect(String path, DeviceTree node, Map<String, String> found) {
        node.properties()
                .forEach((name, value) ->
                        found.put(path + "/" + name, HexFormat.of().formatHex(value)));
        node.children().forEach(child -> collect(path + "/" + child.name(), child, found));
    }

    @Test
    @Tag(Tags.LINUX)
    void uBootReachesItsPromptInLockstep() {
        Cli diff = run(
                "diff",
                debians("u-boot.bin"),
                "--bios",
                "default",
                "--qemu",
                Qemus.any(),
                "--cmd",
                "pci enum; pci; echo $cpu");
        assertThat(diff.expectExit(0).json().get("console").asText())
                .contains("Flash: 32 MiB", "Bridge device")
                .endsWith("=> ");
    }

    @Test
    @Tag(Tags.LINUX)
    void linuxRunsAScriptInLockstepAndPowersOff() {
        JsonNode diff = run(
                        "diff",
                        debians("Image"),
                        "--initrd",
                        debians("initramfs"),
                        "--memory",
                        "256M",
                        "--qemu",
                        Qemus.any(),
                        "--cmd",
                        "/exercise",
                        "--cmd",
                        "poweroff -f")
                .expectExit(0)
                .json();
        assertThat(diff.get("console").asText()).contains("3.139592656", "exercised", "Power down");
    }
}
