package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** The corners of Zicboz and Zawrs: the store that is shown, a PMP rule within a block, and the tval of a refusal. */
@Tag(Tags.QEMU)
class CacheBlockTest {
    private static final String AS_SUPERVISOR =
            "li t0, lower; csrrw zero, mepc, t0; li t0, 0x200800; csrrw zero, mstatus, t0; mret; lower: ";

    static Stream<Arguments> cases() {
        return Qemus.withPlugins().stream()
                .flatMap(qemu -> Stream.of(
                                "li t0, -1; sd t0, 8(s0); addi t0, s0, 21; cbo.zero (t0); ld a0, 8(s0)",
                                "addi t0, s0, 36; srli t0, t0, 2; csrrw zero, pmpaddr0, t0;"
                                        + " csrrwi zero, pmpcfg0, 0x10; cbo.zero (s0)",
                                AS_SUPERVISOR + "cbo.zero (s0); cbo.flush (s0)",
                                AS_SUPERVISOR + "wrs.sto; wrs.nto")
                        .map(program -> Arguments.of(qemu, program)));
    }

    @ParameterizedTest
    @MethodSource("cases")
    void itMatchesQemu(String qemu, String program) {
        Outcome outcome = BareMetal.diff(qemu, program);
        assertThat(outcome.verdict()).as(TextReport.of(outcome)).isEqualTo(Verdict.PASS);
    }
}
