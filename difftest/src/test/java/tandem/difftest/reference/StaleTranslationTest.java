package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** A guest that changes a PTE and leaves the fence for later, so that each TLB may keep the old one or not. */
@Tag(Tags.QEMU)
class StaleTranslationTest {
    /** Under Sv57, page 1 leads to a frame that holds 11, and then to one that holds 22. s1 is its PTE's address. */
    private static final String REMAPPED = """
            li t0, -1; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 15
            li t0, 0x80100000; li t1, 0x20040401; sd t1, 0(t0); li t0, 0x80101000; li t1, 0x20040801; sd t1, 0(t0)
            li t0, 0x80102000; li t1, 0x20040c01; sd t1, 0(t0); li t1, 0x200000cf; sd t1, 16(t0)
            li t1, 0xcf; sd t1, 8(t0)
            li t0, 0x80103000; li t1, 0x20041001; sd t1, 0(t0)
            li s1, 0x80104008; li t1, 0x200440c7; sd t1, 0(s1)
            li t0, 0x80110000; li t1, 11; sd t1, 0(t0); li t0, 0x80111000; li t1, 22; sd t1, 0(t0)
            li t0, 0xa000000000080100; csrrw zero, satp, t0
            li t0, 0x800; csrrw zero, mstatus, t0; li t0, paged; csrrw zero, mepc, t0; mret
            paged: li s0, 0x1000; ld a0, 0(s0); li t1, 0x200444c7; sd t1, 0(s1)
            """;

    /** Loads from pages that compete with page 1 for its place in a TLB. */
    private static final String CROWD = """
            li t0, 0x80001000; li t1, 0x81001000; li t2, 0x100000
            crowd: ld t3, 0(t0); add t0, t0, t2; bne t0, t1, crowd
            """;

    @TempDir
    Path folder;

    private JsonNode diffAndCheck(String qemu, String between, int expected) throws IOException {
        String end = "ld a0, 0(s0); li t1, %d; li t0, 0x5555; beq a0, t1, tell; li t0, 0x13333;"
                + " tell: li t1, 0x40100000; sw t0, 0(t1); spin: jal zero, spin";
        Path program = Files.write(
                folder.resolve("program"),
                BareMetal.raw(REMAPPED + between + end.formatted(expected))
                        .kernel()
                        .bytes());
        Path recording = folder.resolve("run.tandem");
        JsonNode diff = Cli.run(
                        "diff", "--kernel", program, "--memory", "32M", "--qemu", qemu, "--record", recording, "--json")
                .expectExit(0)
                .json();
        Cli.run("check", recording).expectExit(0);
        return diff.at("/inputs/stale_translation");
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void whatQemuKeepsIsFollowedAndCounted(String qemu) throws IOException {
        assertThat(diffAndCheck(qemu, "", 11).asInt()).isOne();
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void whatQemuHasDroppedIsNotKept(String qemu) throws IOException {
        assertThat(diffAndCheck(qemu, CROWD, 22).asInt()).isZero();
    }
}
