package tandem.difftest.reference.log;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** Where binary records come from. */
public interface RecordChannel {
    /** Waits for bytes, and adds as many as there are and as fit. False at the end. */
    boolean read(ByteBuffer into);

    /** Lets a sender go on that waits after each record. */
    default void acknowledge() {}

    /** For records in a file, which messages call {@code name}. */
    static RecordChannel of(String name, InputStream stream, RunControl control) {
        ReadableByteChannel channel = Channels.newChannel(stream);
        return into -> {
            control.checkTime();
            try {
                return channel.read(into) >= 0;
            } catch (IOException e) {
                if (Decompression.isCutShort(e)) {
                    return false;
                }
                throw new BadInputException(name + ": cannot read the records: " + UserFiles.reason(e), e);
            }
        };
    }
}
