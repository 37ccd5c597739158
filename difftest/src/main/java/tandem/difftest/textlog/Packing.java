package tandem.difftest.textlog;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.HexFormat;
import java.util.zip.GZIPInputStream;

/** How a log's text is packed, which its first bytes tell whatever the file is called. */
final class Packing {
    private static final int BUFFER_BYTES = 1 << 16;
    private static final int MAGIC_BYTES = 4;

    private Packing() {}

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
            throw new IOException("it is in UTF-16; convert it with 'iconv -f UTF-16 -t UTF-8'");
        } else if (magic.equals("fd377a58") || magic.startsWith("425a68") || magic.equals("504b0304")) {
            throw new IOException("it is packed with xz, bzip2 or zip; unpack it into 'tandem check -'");
        } else if (magic.startsWith("1f8b")) {
            return new GZIPInputStream(in, BUFFER_BYTES);
        }
        return magic.matches("28b52ffd|5.2a4d18") ? new ZstdInputStream(in) : in;
    }

    /** Whether a failure means only that the packer was stopped before it could finish. */
    static boolean isCutShort(IOException failure) {
        return failure instanceof EOFException
                || (failure instanceof ZstdIOException
                        && String.valueOf(failure.getMessage()).contains("Truncated"));
    }
}
