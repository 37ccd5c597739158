package tandem.difftest.reference.log;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;

/** How a log's text is packed, which its first bytes tell whatever the file is called. */
final class Decompression {
    private static final int BUFFER_BYTES = 1 << 16;
    private static final int MAGIC_BYTES = 4;

    private Decompression() {}

    static InputStream unpack(InputStream raw) throws IOException {
        PushbackInputStream in = new PushbackInputStream(raw, MAGIC_BYTES) {
            /** Java's gzip reader would take a pipe that is empty between two members for the end of the file. */
            @Override
            public int available() {
                return 1;
            }
        };
        byte[] start = in.readNBytes(MAGIC_BYTES);
        in.unread(start);
        String magic = HexFormat.of().formatHex(start);
        if (magic.startsWith("fffe") || magic.startsWith("feff")) {
            return new Narrowed(new InputStreamReader(in, StandardCharsets.UTF_16));
        } else if (magic.equals("fd377a58") || magic.startsWith("425a68") || magic.equals("504b0304")) {
            throw new IOException("it is packed with xz, bzip2 or zip; unpack it into 'tandem check -'");
        } else if (magic.startsWith("1f8b")) {
            return new GZIPInputStream(in, BUFFER_BYTES);
        }
        return magic.matches("28b52ffd|5.2a4d18") ? new ZstdInputStream(in) : in;
    }

    /** UTF-16, as PowerShell saves a stream, with a byte for each character. What QEMU itself writes is ASCII. */
    private static final class Narrowed extends InputStream {
        private final Reader text;

        Narrowed(Reader text) {
            this.text = text;
        }

        @Override
        public int read() throws IOException {
            int next = text.read();
            return next > Byte.MAX_VALUE ? '?' : next;
        }

        @Override
        public int read(byte[] bytes, int offset, int room) throws IOException {
            char[] characters = new char[room];
            int count = text.read(characters);
            for (int i = 0; i < count; i++) {
                bytes[offset + i] = (byte) (characters[i] > Byte.MAX_VALUE ? '?' : characters[i]);
            }
            return count;
        }
    }

    /** Whether a failure means only that the packer was stopped before it could finish. */
    static boolean isCutShort(IOException failure) {
        return failure instanceof EOFException
                || (failure instanceof ZstdIOException
                        && String.valueOf(failure.getMessage()).contains("Truncated"));
    }
}
