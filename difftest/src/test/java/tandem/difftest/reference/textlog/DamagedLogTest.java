package tandem.difftest.reference.textlog;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.ZstdOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Damage;
import tandem.difftest.testing.Qemus;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;

/** A real log of a short loop, with random damage. A log that is only cut short passes, and says how far it goes. */
@PropertyDefaults(shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
class DamagedLogTest {
    private static final Board BOARD = Qemus.SMALL_BOARD;
    private static final Guest GUEST = BareMetal.raw("""
            csrrs zero, pmpaddr0, zero; li t0, top; csrrw zero, mtvec, t0
            top: addi s2, s2, 3; xor s3, s3, s2; ecall
            """);
    private static final String LOG = String.join(
                    "\n",
                    Logs.start(
                            Logs.tersest(),
                            GUEST,
                            BOARD,
                            Logs.flags(Logs.tersest(), "-d cpu,exec,in_asm,int,nochain"),
                            50))
            + "\n";
    private static final Pattern REGISTER = Pattern.compile(" x\\d+/\\w+ +(\\p{XDigit}{16})");
    private static final long WHOLE = check(bytes(LOG)).orElseThrow().instructions();

    @Provide
    Arbitrary<List<Damage>> damage() {
        return Damage.some();
    }

    /** Empty if the log is refused, or is cut short before there is anything to compare. */
    private static Optional<Outcome> check(byte[] log) {
        try {
            return Optional.of(TextLog.check(
                    "the log",
                    new ByteArrayInputStream(log),
                    GUEST,
                    BOARD,
                    Optional.empty(),
                    Optional.empty(),
                    Optional.empty(),
                    RunControl.none()));
        } catch (BadInputException | UndecidedException e) {
            assertThat(e.getMessage()).contains("the log").doesNotContain("Exception");
            return Optional.empty();
        }
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.ISO_8859_1);
    }

    @Example
    void withoutDamageItPasses() {
        assertThat(check(bytes(LOG)).map(Outcome::verdict)).contains(Verdict.PASS);
    }

    /** Whatever is not QEMU's may be the console's, so damage that leaves every record whole changes nothing. */
    @Property(seed = "1", tries = 500)
    void onlyACutShortensAPass(@ForAll("damage") List<Damage> damage) {
        byte[] damaged = Damage.apply(damage, bytes(LOG), 0, LOG.length() / 2);
        check(damaged)
                .filter(outcome -> outcome.verdict() == Verdict.PASS && outcome.instructions() != WHOLE)
                .ifPresent(pass -> assertThat(damage).anyMatch(each -> each.kind() == Damage.Kind.CUT_OFF));
    }

    @Property(seed = "3", tries = 200)
    void aWrongBitInAnyRegisterNeverPasses(
            @ForAll @IntRange(max = 30 * Register.COUNT) int field, @ForAll @IntRange(max = 63) int bit) {
        MatchResult found =
                REGISTER.matcher(LOG).results().skip(field).findFirst().orElseThrow();
        String wrong = "%016x".formatted(HexFormat.fromHexDigitsToLong(found.group(1)) ^ 1L << bit);
        String damaged = LOG.substring(0, found.start(1)) + wrong + LOG.substring(found.end(1));

        assertThat(check(bytes(damaged)).map(Outcome::verdict)).isNotEqualTo(Optional.of(Verdict.PASS));
    }

    @Property(seed = "2", tries = 100)
    void aDamagedArchiveGetsAVerdict(@ForAll("damage") List<Damage> damage, @ForAll boolean isZstd) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out =
                isZstd ? new ZstdOutputStream(packed).setChecksum(true) : new GZIPOutputStream(packed)) {
            out.write(bytes(LOG));
        }

        check(Damage.apply(damage, packed.toByteArray()))
                .filter(outcome -> outcome.verdict() == Verdict.PASS && outcome.instructions() != WHOLE)
                .ifPresent(pass -> assertThat(pass.notes()).anyMatch(note -> note.contains("cut short")));
    }
}
