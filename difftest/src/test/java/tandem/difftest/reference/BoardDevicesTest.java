package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.ComparisonSummary;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/** The flash, fw_cfg and the PCI host in lockstep, driven by a guest that has no firmware. */
@Tag(Tags.QEMU)
class BoardDevicesTest {
    /** After each store to the flash, {@code look} reads it at every width, in two places. */
    private static final String LOOK = """
            li s1, 0x20000000; li s2, 0x20040000; jal zero, start
            look: lbu a0, 0(s1); lhu a0, 2(s1); lw a0, 4(s1); ld a0, 0(s1); ld a0, 0x40(s1); lbu a0, 0x45(s1)
                  ld a0, 0(s2); ld a0, 8(s2); ld a0, 16(s2); jalr zero, 0(ra)
            start:
            """;

    private static final String FW_CFG = "li s1, 0x10100000; ";

    /** Each step is a value, and where to store it. */
    private static String flash(String... steps) {
        StringBuilder source = new StringBuilder(LOOK);
        for (String step : steps) {
            source.append("li t0, ").append(step.replace(" @ ", "; sw t0, ")).append("; jal ra, look\n");
        }
        return source.toString();
    }

    private static String select(int item) {
        return "li t0, %d; sh t0, 8(s1); ".formatted((int) Character.reverseBytes((char) item));
    }

    private static Outcome matched(String qemu, String source) {
        Outcome outcome = BareMetal.diff(qemu, source);
        assertThat(outcome.ending()).isInstanceOf(Ending.Finished.class);
        assertThat(outcome.traps()).containsEntry("load_access_fault", 0L).containsEntry("store_access_fault", 0L);
        return outcome;
    }

    private static long identityReads(Outcome outcome) {
        return outcome.comparison().orElseThrow().inputs().getOrDefault(ComparisonSummary.Input.IDENTITY_READ, 0L);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theFlashAnswersErasesAndProgramsAsQemusDoes(String qemu) {
        String queries =
                "0x700070 @ 0(s1),0x90 @ 0(s1),0x98 @ 0(s1),0x70 @ 0(s1),0xff @ 0(s1),0x50 @ 0(s1),0x70 @ 0(s1)";
        String locks = "0x60 @ 0(s2),1 @ 0(s2),0x60 @ 0(s2),7 @ 0(s2),0xf0 @ 0(s1),0x33 @ 0(s1)";
        String erases = "0x20 @ 8(s2),0xd0 @ 8(s2),0xff @ 0(s1),0x20 @ 0(s1),0xff @ 0(s1)";
        String programs = "0x40 @ 0(s2),0x12345678 @ 4(s2),0x10 @ 0(s2),0x7f00 @ 4(s2),0 @ 0(s1)";
        String buffers = "0xe8 @ 0(s2),0x10001 @ 0(s2),0x1111 @ 8(s2),0x2222 @ 12(s2),0xd0 @ 0(s2),0xff @ 0(s2)";
        String wide = "li t0, 0x7654321000000040; sd t0, 16(s2); jal ra, look; sb zero, 0(s2); jal ra, look";
        matched(
                qemu,
                flash(String.join(",", queries, locks, erases, programs, buffers)
                                .split(","))
                        + wide);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theFixedItemsOfFwCfgAreComputed(String qemu) {
        StringBuilder source = new StringBuilder(FW_CFG + "lw a0, 0(s1); ");
        for (int item : new int[] {0, 1, 2, 3, 4, 5, 8, 0xe, 0x14, 0x4000, 0x8000}) {
            source.append(select(item)).append("lbu a0, 0(s1); lh a0, 0(s1); ld a0, 0(s1); sb a0, 0(s1)\n");
        }
        assertThat(identityReads(matched(qemu, source.toString()))).isZero();
    }

    /** Linux's driver reads the signature, the features and then the directory of files, a byte at a time. */
    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theFilesOfFwCfgAreTakenFromQemu(String qemu) {
        String source = FW_CFG + select(0x19) + "lw a0, 0(s1); li t1, 64\n"
                + "entry: lb a0, 0(s1); addi t1, t1, -1; bne t1, zero, entry\n" + select(0x20) + "ld a0, 0(s1)";
        assertThat(identityReads(matched(qemu, source))).isEqualTo(66);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void aGuestWithoutFirmwareHasThePciHostToo(String qemu) {
        matched(
                qemu,
                "li s1, 0x30000000; lw a0, 0(s1); li s1, 0x30008000; lw a0, 0(s1); li s1, 0x40000000; lw a0, 0(s1)");
    }
}
