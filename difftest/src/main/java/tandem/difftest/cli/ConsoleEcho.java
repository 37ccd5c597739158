package tandem.difftest.cli;

import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.function.IntConsumer;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;

/** Prints the guest's console as it comes, as text. It ends the run if nobody reads it any more. */
final class ConsoleEcho implements IntConsumer, AutoCloseable {
    private final PrintWriter out;
    private final CharsetDecoder decoder =
            StandardCharsets.UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE);
    private final ByteBuffer bytes = ByteBuffer.allocate(8);
    private final CharBuffer characters = CharBuffer.allocate(8);

    /** The start of something that may not be shown. */
    private String held = "";

    ConsoleEcho(PrintWriter out) {
        this.out = out;
    }

    @Override
    public void accept(int value) {
        decoder.decode(bytes.put((byte) value).flip(), characters.clear(), false);
        bytes.compact();
        held += characters.flip();
        if (held.equals("\r") || (Text.CURSOR_QUERY.startsWith(held) && !held.equals(Text.CURSOR_QUERY))) {
            return;
        }
        out.print(Text.fromConsole(held));
        held = "";
        if (out.checkError()) {
            throw new UndecidedException("standard output was closed");
        }
    }

    /** Shows what was held back, since no more will follow it. */
    @Override
    public void close() {
        out.print(Text.fromConsole(held));
        held = "";
    }
}
