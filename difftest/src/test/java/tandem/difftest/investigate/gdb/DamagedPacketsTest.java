package tandem.difftest.investigate.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Assume;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.lifecycle.AfterProperty;
import net.jqwik.api.lifecycle.BeforeProperty;
import org.junit.jupiter.api.Tag;
import tandem.difftest.testing.Damage;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;

/** Packets as GDB sends them, damaged before or after they get their checksum. */
@PropertyDefaults(shrinking = ShrinkingMode.OFF, edgeCases = EdgeCasesMode.NONE)
@Tag(Tags.QEMU)
@net.jqwik.api.Tag(Tags.QEMU)
class DamagedPacketsTest {
    private static final String LAST = "$qAttached#8f";
    private static final String LAST_REPLY = "$1#31";

    private Debuggee debuggee;
    private Socket socket;

    @BeforeProperty
    void connect() throws IOException {
        debuggee = new Debuggee(Sample.echo(), 1000);
        socket = debuggee.connect();
    }

    @AfterProperty
    void leave() throws IOException {
        socket.close();
        debuggee.result().expectExit(0);
    }

    @Provide
    Arbitrary<List<Damage>> damage() {
        return Damage.some();
    }

    @Provide
    Arbitrary<String> packets() {
        return Arbitraries.of(
                "qSupported:multiprocess+;swbreak+;hwbreak+",
                "qXfer:features:read:target.xml:0,ffb",
                "qXfer:exec-file:read::0,ffb",
                "vFile:open:2f6b65726e656c,0,1c0",
                "vFile:pread:3,4000,40",
                "qRcmd,77616c6b2030783830303030303030",
                "qThreadExtraInfo,1",
                "m80000000,40",
                "M80000000,2:0000",
                "p20",
                "Hg1",
                "Z2,80001000,8",
                "z0,80000000,2",
                "vCont;s:1;c");
    }

    @Property(seed = "1", tries = 1000)
    void theServerStillAnswers(
            @ForAll("packets") String packet, @ForAll("damage") List<Damage> damage, @ForAll boolean inTransit)
            throws IOException {
        String body = inTransit ? packet : spoil(packet, damage);
        // These would end the session, or run to an end of the recording.
        Assume.that(!body.matches("(?s)[kDc].*|bc"));
        String framed = "$%s#%02x".formatted(body, body.chars().sum() & 0xff);
        // The padding completes a checksum that was cut off.
        String sent = (inTransit ? spoil(framed, damage) : framed) + "  " + LAST;
        socket.getOutputStream().write(sent.getBytes(StandardCharsets.ISO_8859_1));

        StringBuilder replies = new StringBuilder();
        InputStream in = new BufferedInputStream(socket.getInputStream());
        while (replies.indexOf(LAST_REPLY, replies.length() - LAST_REPLY.length()) < 0) {
            int next = in.read();
            assertThat(next).as("the byte after %s", replies).isNotNegative();
            replies.append((char) next);
        }
        assertThat(replies).matches("([-+]|\\$[^$#]*+#\\p{XDigit}{2})*+");
    }

    /** A minus sign would have the last reply sent again. */
    private static String spoil(String text, List<Damage> damage) {
        byte[] damaged = Damage.apply(damage, text.getBytes(StandardCharsets.ISO_8859_1));
        String result = new String(damaged, StandardCharsets.ISO_8859_1);
        return result.matches("(?s)\\$?[^#]*(#..)?") && text.startsWith("$") == result.startsWith("$")
                ? result
                : result.replace('-', '_');
    }
}
