package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.difftest.testing.Toolchain;
import tandem.emulator.elf.Executable;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Assembler;
import tandem.emulator.machine.Board;

/** What QEMU loads at reset, and where it starts it. Each program reports a0 as the number of a failed test. */
@Tag(Tags.QEMU)
class LoaderTest {
    private static final long KERNEL = 0x8020_0000L;
    private static final String REPORT =
            "; slli a0, a0, 16; li t1, 0x3333; or a0, a0, t1; li t0, 0x100000; sw a0, 0(t0); spin: jal zero, spin";

    /** Reports 1 when it is entered at its first byte, and 2 when at its second instruction. */
    private static final String TWO_DOORS = "addi a0, zero, -1; addi a0, a0, 2" + REPORT;

    /** Goes on where the boot ROM's information says, as OpenSBI does. */
    private static final String FIRMWARE = "ld t0, 16(a2); jalr zero, 0(t0)";

    private static final int UIMAGE_KERNEL = 2;
    private static final int UIMAGE_RAMDISK = 3;

    @TempDir
    Path folder;

    private Path write(String name, byte[] bytes) throws IOException {
        return Files.write(folder.resolve(name), bytes);
    }

    private Path elf(String name, long address, long entry, String source) throws IOException {
        return write(
                name,
                Executable.ofCode(name, address, entry, Assembler.assemble(address, source))
                        .bytes());
    }

    private Path linked(String flags) throws IOException {
        Path source = Files.writeString(
                folder.resolve("program.S"),
                ".globl _start; _start: ld a0, 16(a2); srli a0, a0, 12; andi a0, a0, 1; addi a0, a0, 6" + REPORT
                        + "\n.section .other, \"a\"; .word 1\n");
        Path program = folder.resolve("program");
        Shell.run(
                        "\"$1\" -nostdlib -static -no-pie -Wl,--build-id=none,$2 -o \"$3\" \"$4\"",
                        Toolchain.GCC,
                        flags,
                        program,
                        source)
                .expectExit(0);
        return program;
    }

    private static byte[] uImage(int type, int compression, long load, long entry, byte[] payload) {
        ByteBuffer file = ByteBuffer.allocate(64 + payload.length).putInt(0, 0x2705_1956);
        file.putInt(12, payload.length).putInt(16, (int) load).putInt(20, (int) entry);
        return file.put(30, (byte) type)
                .put(31, (byte) compression)
                .put(64, payload)
                .array();
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
            out.write(bytes);
        }
        return packed.toByteArray();
    }

    private static Cli tandem(String command, Object... flags) {
        return Cli.run(Stream.concat(Stream.of(command, "--memory", "32M", "--json"), Stream.of(flags))
                .toArray());
    }

    private static int report(String command, Object... flags) {
        Cli result = tandem(command, flags).expectExit(1);
        assertThat(result.json().has("failed_test")).as(result.out()).isTrue();
        return result.json().get("failed_test").asInt();
    }

    private static boolean has(String qemu, Trait trait) {
        return Qemus.find(qemu).profile().has(trait);
    }

    /** The program reads the kernel's address from the boot ROM: that of its headers, or on old QEMUs its entry. */
    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void headersBelowRamAreDropped(String qemu) throws IOException {
        Path program = linked("-Ttext=0x80000000");
        assertThat(new Executable("program", Files.readAllBytes(program)).start())
                .isLessThan(Board.RAM);

        assertThat(report("run", "--kernel", program)).isEqualTo(7);
        assertThat(report("diff", "--kernel", program, "--qemu", qemu))
                .isEqualTo(has(qemu, Trait.KERNEL_STARTS_AT_ENTRY) ? 6 : 7);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void firmwareStartsWhereTheQemuAtHandStartsIt(String qemu) throws IOException {
        Path firmware = elf("firmware", Board.RAM, Board.RAM + 4, TWO_DOORS);
        Path kernel = elf("kernel", KERNEL, KERNEL, TWO_DOORS);
        Path recording = folder.resolve("run.tandem");
        int expected = has(qemu, Trait.FIRMWARE_STARTS_AT_ENTRY) ? 2 : 1;

        assertThat(report("diff", "--bios", firmware, "--kernel", kernel, "--qemu", qemu))
                .isEqualTo(expected);
        assertThat(report("diff", "--bios", firmware, "--qemu", qemu, "--record", recording))
                .isEqualTo(expected);
        assertThat(Cli.run("check", recording).expectExit(1).out()).contains("test " + expected);
    }

    @Test
    void runStartsFirmwareAtItsEntryAndAKernelAtItsFirstByte() throws IOException {
        Path program = elf("program", Board.RAM, Board.RAM + 4, TWO_DOORS);
        assertThat(report("run", "--bios", program)).isEqualTo(2);
        assertThat(report("run", "--kernel", program)).isEqualTo(1);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void firmwareThatIsAloneIsToldOfNoKernel(String qemu) throws IOException {
        Path firmware =
                elf("firmware", Board.RAM, Board.RAM, "ld a0, 16(a2); sltiu a0, a0, 1; addi a0, a0, 4" + REPORT);
        assertThat(report("diff", "--bios", firmware, "--qemu", qemu)).isEqualTo(5);
    }

    @Test
    void everyGuestFindsADeviceTreeUnderRun() throws IOException {
        assertThat(report("run", "--kernel", elf("kernel", Board.RAM, Board.RAM, "lbu a0, 0(a1)" + REPORT)))
                .isEqualTo(0xd0);
    }

    @Test
    void aUImageIsLoadedAtItsOwnAddress() throws IOException {
        long address = KERNEL + Board.MIB;
        byte[] code = Assembler.assemble(address, "auipc a0, 0; srli a0, a0, 20; andi a0, a0, 15" + REPORT);
        Path firmware = elf("firmware", Board.RAM, Board.RAM, FIRMWARE);
        Path plain = write("plain", uImage(UIMAGE_KERNEL, 0, address, address, code));
        Path packed = write("packed", uImage(UIMAGE_KERNEL, 1, address, address, gzip(code)));
        Path first = write(
                "first", uImage(UIMAGE_KERNEL, 0, Board.RAM, Board.RAM, Assembler.assemble(Board.RAM, TWO_DOORS)));

        assertThat(report("run", "--bios", firmware, "--kernel", plain)).isEqualTo(3);
        assertThat(report("diff", "--bios", firmware, "--kernel", packed, "--qemu", Qemus.any()))
                .isEqualTo(3);
        assertThat(report("run", "--kernel", first)).isEqualTo(1);
    }

    @Test
    void anInitrdLosesItsUImageHeader() throws IOException {
        Path kernel = elf("kernel", Board.RAM, Board.RAM, "li t0, 0x81000000; lbu a0, 0(t0)" + REPORT);
        Path initrd = write("initrd", uImage(UIMAGE_RAMDISK, 0, 0, 0, new byte[] {9}));
        assertThat(report("diff", "--kernel", kernel, "--initrd", initrd, "--qemu", Qemus.any()))
                .isEqualTo(9);
    }

    @Test
    void whatCannotBeLoadedIsRefusedByName() throws IOException {
        byte[] code = Assembler.assemble(KERNEL, TWO_DOORS);
        byte[] whole = uImage(UIMAGE_KERNEL, 0, KERNEL, KERNEL, code);
        Path firmware = elf("firmware", Board.RAM, Board.RAM, FIRMWARE);
        Map<String, byte[]> refused = Map.of(
                "only at its first byte", uImage(UIMAGE_KERNEL, 0, KERNEL, KERNEL + 4, code),
                "not with gzip", uImage(UIMAGE_KERNEL, 3, KERNEL, KERNEL, code),
                "cannot be unpacked", uImage(UIMAGE_KERNEL, 1, KERNEL, KERNEL, code),
                "does not hold a kernel", uImage(UIMAGE_RAMDISK, 0, KERNEL, KERNEL, code),
                "uImage is empty or cut short", Arrays.copyOf(whole, whole.length - 1),
                "uImage that is cut short", Arrays.copyOf(whole, 20),
                "FIT image", HexFormat.of().parseHex("d00dfeed00000000"),
                "does not fit in RAM", uImage(UIMAGE_KERNEL, 0, 0x1_0000, 0x1_0000, code),
                "into the flash", Files.readAllBytes(linked("-Ttext=0x80200000,--section-start=.other=0x20000000")));
        for (Map.Entry<String, byte[]> each : refused.entrySet()) {
            Cli run = tandem("run", "--bios", firmware, "--kernel", write("kernel", each.getValue()));
            assertThat(run.expectExit(2).out()).contains(each.getKey());
        }
    }

    @Test
    void firmwareThatIsAloneIsHeldToTheLimitOfFirmware() throws IOException {
        Path large = write("large", new byte[33 * Board.MIB]);
        assertThat(Cli.run("run", "--bios", large).expectExit(2).err()).contains("firmware", "32 MiB");
    }
}
