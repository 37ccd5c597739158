package tandem.difftest.reference.recording;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.trace.TraceSink;

/** A recording in the making. The file appears only when it is finished. */
public final class RecordingWriter implements AutoCloseable {
    private final AtomicFile file;
    private final BlockFile.Writer container;
    private final RecordEncoder encoder;
    private final Recorder recorder;

    public RecordingWriter(Path path, RecordingHeader header, Guest guest) {
        this.file = new AtomicFile(path);
        this.container = new BlockFile.Writer(file);
        this.encoder = new RecordEncoder(container::add);
        this.recorder = new Recorder(header, encoder);
        try {
            container.add(header.toJson());
            container.add(guest.kernel().bytes());
            container.add(guest.disk());
            container.add(guest.boot()
                    .map(boot -> (boot.commandLine() + "\n").getBytes(StandardCharsets.UTF_8))
                    .orElse(new byte[0]));
            guest.boot()
                    .ifPresent(
                            boot -> List.of(boot.firmwareBytes(), boot.initrd()).forEach(container::add));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Where the reference's records go. */
    public TraceSink sink() {
        return recorder;
    }

    public void finish(RecordingEnd end) {
        recorder.endWindow();
        encoder.end(end, recorder.instructions());
        container.finish();
    }

    /** Finishes it under another name than it was begun with. */
    public void finishAs(Path path, RecordingEnd end) {
        file.redirect(path);
        finish(end);
    }

    @Override
    public void close() {
        file.close();
    }
}
