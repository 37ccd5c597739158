package tandem.difftest.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.difftest.testing.Toolchain;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;

/** Kernels that were built for more than RV64GC, or whose Makefile asks QEMU for another machine. */
class MissingExtensionTest {
    private static final String RVA23 = "rv64i2p1_m2p0_a2p1_f2p2_d2p2_c2p0_b1p0_v1p0_zicond1p0_zcb1p0_zfhmin1p0_zba1p0";
    private static final String C_MUL = ".half 0x9d4d";
    private static final String VSETIVLI = ".word 0xcd817057";
    private static final String PASS = "li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)";
    private static final String FAIL = "li t0, 0x100000; li t1, 0x13333; sw t1, 0(t0)";

    /** No compiler that is tested knows these extensions, so the section is put in afterwards. */
    private static final String BUILD = """
            cd "$1" && ${2}gcc -nostdlib -static -no-pie -Wl,-N,-Ttext=0x80000000,--build-id=none -o linked kernel.S &&
            ${2}objcopy -R .riscv.attributes linked && printf 'A\\0\\0\\0\\0riscv\\0\\5%s\\0' "$3" >attributes &&
            ${2}objcopy --add-section .riscv.attributes=attributes linked built
            """;

    @TempDir
    Path folder;

    private Path kernel(String architecture, String code) throws IOException {
        Files.writeString(
                folder.resolve("kernel.S"), ".globl _start; _start: csrr t0, pmpcfg0\n" + code + "\n1: j 1b\n");
        Shell.run(BUILD, folder, Toolchain.PREFIX, architecture).expectExit(0);
        return folder.resolve("built");
    }

    private Path tree(String flags, byte[] kernel) throws IOException {
        String makefile = "qemu:\n\tqemu-system-riscv64 -machine virt -m 18M " + flags + "\n";
        return PatchedKernel.tree(folder.resolve("tree"), kernel, makefile);
    }

    private Path tree(String flags) throws IOException {
        return tree(flags, Guest.bundled(Optional.empty()).kernel().bytes());
    }

    private Cli grade(String flags, byte[] kernel) throws IOException {
        return Cli.run("grade", "--xv6", tree(flags, kernel), "--only", "lazytests");
    }

    private static Cli run(Path kernel) {
        return Cli.run("run", "--kernel", kernel, "--memory", "4M", "--json");
    }

    @ParameterizedTest
    @CsvSource({
        ".half 0x9d4d, Zcb", // c.mul
        ".half 0x8108, Zcb", // c.lbu
        ".word 0x0eb55533, Zicond", // czero.eqz
        ".word 0xcd817057, V", // vsetivli
        ".word 0x02057087, V", // vle64.v
        ".word 0xc2202573, V", // csrr a0, vlenb
        ".word 0x00051507, Zfh" // flh
    })
    void theExtensionIsNamedFromTheWordAndTheAttributes(String word, String extension) throws IOException {
        assertThat(run(kernel(RVA23, word)).expectExit(3).out())
                .contains("its extension, " + extension, "compiled for " + extension, "<_start+0x4>", "-march=rv64gc")
                .doesNotContain("hangs");
    }

    @Test
    void theWordAloneIsEnough() throws IOException {
        assertThat(run(kernel("rv64i2p1", C_MUL)).expectExit(3).out())
                .contains("Zcb", "-march=rv64gc")
                .doesNotContain("compiled for");
    }

    @Test
    void anUnknownWordIsNamedFromTheAttributesAlone() throws IOException {
        String custom = ".word 0x00b5150b";
        assertThat(run(kernel("rv64i2p1_zicsr2p0_xtheadba1p0", custom))
                        .expectExit(3)
                        .out())
                .contains("compiled for Xtheadba.");
        assertThat(run(kernel("rv64i2p1_zicsr2p0", custom)).expectExit(3).out()).contains("hangs");
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    @Tag(Tags.QEMU)
    void lockstepSaysTheSame(String qemu) throws IOException {
        Path kernel = kernel(RVA23, "la t0, 1f; csrw mtvec, t0; " + C_MUL + "; .balign 4; 1: " + FAIL);
        assertThat(Cli.run("diff", "--kernel", kernel, "--memory", Qemus.SMALL_MEMORY, "--qemu", qemu)
                        .expectExit(3)
                        .out())
                .contains("Zcb", "-march=rv64gc");
    }

    @Test
    void aKernelThatHandlesTheTrapIsLeftAlone() throws IOException {
        run(kernel(RVA23, "la t0, 1f; csrw mtvec, t0; " + C_MUL + "; .balign 4; 1: " + PASS))
                .expectExit(0);
    }

    @Test
    void aJumpIntoDataIsTheKernelsOwnFault() throws IOException {
        assertThat(run(kernel(RVA23, "la t0, data; jr t0; .data; data: " + C_MUL + "; .text"))
                        .expectExit(3)
                        .out())
                .contains("hangs")
                .doesNotContain("Zcb");
    }

    @Test
    void flagsThatChangeTheMachineGetANoticeAndAKernelThatDoesNotNeedThemRuns() throws IOException {
        Path top = tree("-cpu max -machine aia=aplic -bios default");
        assertThat(Cli.run("run", "--xv6", top, "--cmd", "echo hi")
                        .expectExit(0)
                        .err())
                .contains("-cpu max", "-machine aia=aplic", "-bios default");
    }

    @Test
    void theUsualFlagsGetNoNotice() throws IOException {
        Path top =
                tree("-cpu rv64,pmp=false -bios none -nographic -global virtio-mmio.force-legacy=false -S -gdb tcp::1");
        assertThat(Cli.run("run", "--xv6", top, "--cmd", "echo hi")
                        .expectExit(0)
                        .err())
                .doesNotContain("Makefile");
    }

    @Test
    void aKernelThatNeedsItsCpuIsNotGraded() throws IOException {
        assertThat(grade("-cpu max", PatchedKernel.with("kalloc", VSETIVLI))
                        .expectExit(3)
                        .out())
                .contains("its extension, V", "-cpu max");
    }

    @Test
    void aKernelThatFailsForAnotherReasonStillFails() throws IOException {
        grade("-cpu max", PatchedKernel.with("kalloc", PatchedKernel.PANIC)).expectExit(1);
        grade("-machine aia=aplic", PatchedKernel.with("sys_sbrk", PatchedKernel.PANIC))
                .expectExit(1);
    }

    @Test
    void aKernelThatCannotBootWithoutItsBoardIsNotGraded() throws IOException {
        assertThat(grade("-machine aia=aplic", PatchedKernel.with("kalloc", PatchedKernel.PANIC))
                        .expectExit(3)
                        .out())
                .contains("aia=aplic", "while it boots");
    }

    @Test
    void aProgramThatNeedsTheCpuLeavesTheRunUndecided() throws IOException {
        DiskImage disk = new DiskImage(Guest.bundled(Optional.empty()).disk());
        disk.add(
                "vectors",
                Executable.ofCode("vectors", 0, Assembler.assemble(0, VSETIVLI)).bytes());
        Path image = Files.write(folder.resolve("disk"), disk.bytes());

        assertThat(Cli.run("run", "--xv6", tree("-cpu max"), "--disk", image, "--cmd", "vectors")
                        .expectExit(3)
                        .err())
                .contains("a program runs", "its extension, V");
        Cli.run("run", "--xv6", tree(""), "--disk", image, "--cmd", "vectors").expectExit(0);
    }
}
