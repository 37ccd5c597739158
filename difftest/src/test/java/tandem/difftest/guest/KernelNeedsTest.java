package tandem.difftest.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Board;

@Tag(Tags.QEMU)
class KernelNeedsTest {
    /** Sets its timer as the kernels of 2024 and later do, before it has any handler. */
    private static final String TIMER = """
            li t0, -1; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 15
            li t0, 0x8000000000000000; csrrs zero, menvcfg, t0
            csrrs t0, time, zero; csrrw zero, stimecmp, t0
            """;

    private static final String LEAVE = """
            li t0, 0x800; csrrw zero, mstatus, t0; li t0, idle; csrrw zero, mepc, t0; mret
            idle: addi t0, t0, 1; jal zero, idle
            """;

    @TempDir
    Path folder;

    private static Optional<String> unmet(String program, Board board) {
        return KernelNeeds.unmet(BareMetal.raw(program), board.withRam(Board.MIN_RAM));
    }

    private static Board on(Profile profile) {
        return Board.DEFAULT.withProfile(profile);
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void diffAndFuzzSayThatTheKernelNeedsSstc(String program) throws IOException {
        String qemu = Qemus.find(program).profile().has(Trait.NO_SSTC) ? program : Qemus.withCpu(program, "sstc=false");
        Path kernel = Files.write(
                folder.resolve("kernel"), BareMetal.raw(TIMER + LEAVE).kernel().bytes());
        Path disk = Files.write(
                folder.resolve("disk"), Guest.bundled(Optional.empty()).disk());

        for (Cli result : List.of(
                Cli.run("diff", "--kernel", kernel, "--disk", disk, "--qemu", qemu),
                Cli.run("fuzz", "--kernel", kernel, "--disk", disk, "--qemu", qemu, "--out", folder.resolve("out")))) {
            result.expectExit(3);
            assertThat(result.out() + result.err()).contains("needs Sstc", "QEMU 7.2");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"stop: jal zero, stop", "stop: wfi; jal zero, stop", "stop: .word 0"})
    void soDoesOneWhoseHandlerGivesUp(String handler) {
        String program = "li t0, stop; csrrw zero, mtvec, t0;" + TIMER + LEAVE + handler;
        assertThat(unmet(program, on(Profile.QEMU_5_2)).orElseThrow()).contains("Sstc");
    }

    @Test
    void aKernelThatDoesWithoutOrHasWhatItNeedsIsLetBe() {
        assertThat(unmet(TIMER + LEAVE, on(Profile.QEMU_7_2.with(Trait.NO_ZBC))))
                .isEmpty();
        assertThat(KernelNeeds.unmet(BareMetal.guest(TIMER), on(Profile.QEMU_5_2)))
                .isEmpty();
        assertThat(KernelNeeds.unmet(Guest.bundled(Optional.empty()), on(Profile.QEMU_5_2)))
                .isEmpty();
        assertThat(unmet(".word 0xffffffff", on(Profile.QEMU_5_2))).isEmpty();
    }

    @Test
    void otherLacksOfAnOldQemuAreNamedToo() {
        assertThat(unmet("sh1add t0, t0, t0;" + LEAVE, on(Profile.QEMU_5_2)).orElseThrow())
                .contains("bit manipulation", "sh1add");
        assertThat(unmet(LEAVE, on(Profile.QEMU_6_2).withPmp(false)).orElseThrow())
                .contains("without setting up PMP");
        assertThat(unmet(LEAVE, on(Profile.QEMU_5_2).withPmp(false))).isEmpty();
    }
}
