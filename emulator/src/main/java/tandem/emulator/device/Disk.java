package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/** The contents of a disk. */
public final class Disk implements Stateful {
    public static final int SECTOR = 512;

    private final Memory contents;
    private final IntSupplier damage;
    private final List<Consumer<Sectors>> listeners = new ArrayList<>();
    private Sectors written = Sectors.NONE;

    /** Some sectors in a row. */
    public record Sectors(int first, int count) {
        public static final Sectors NONE = new Sectors(0, 0);

        /** Their bytes, in the image of a disk. */
        public ByteBuffer in(ByteBuffer image) {
            return image.slice(first * SECTOR, count * SECTOR);
        }
    }

    /** The image is copied. {@code damage} gives the bits to flip in a write: none, but for a planted fault. */
    public Disk(byte[] image, IntSupplier damage) {
        this.contents = new Memory(0, image.length);
        this.damage = damage;
        contents.writeBytes(0, image);
    }

    public int sectors() {
        return contents.size() / SECTOR;
    }

    /** Callers do not change it. */
    public ByteBuffer image() {
        return contents.bytes();
    }

    /** Tells the listener of each write, before the guest learns that it is done. */
    public void onWrite(Consumer<Sectors> listener) {
        listeners.add(listener);
    }

    /** The sectors of the latest write, or none if they have been asked for before. */
    public Sectors takeWritten() {
        Sectors latest = written;
        written = Sectors.NONE;
        return latest;
    }

    /** Changes the contents from outside the machine, from this sector on. */
    public void deliver(int sector, ByteBuffer bytes) {
        byte[] copy = new byte[bytes.limit()];
        bytes.get(0, copy);
        contents.writeBytes((long) sector * SECTOR, copy);
    }

    /** Whether that many bytes from this unsigned sector on are whole sectors of the disk. */
    boolean has(long sector, long bytes) {
        return bytes % SECTOR == 0 && sector >= 0 && sector <= sectors() - bytes / SECTOR;
    }

    byte[] read(long sector, int bytes) {
        return contents.readBytes(sector * SECTOR, bytes);
    }

    void write(long sector, byte[] bytes) {
        if (bytes.length > 0) {
            bytes[0] ^= (byte) damage.getAsInt();
        }
        contents.writeBytes(sector * SECTOR, bytes);
        Sectors sectors = new Sectors((int) sector, bytes.length / SECTOR);
        written = sectors;
        listeners.forEach(listener -> listener.accept(sectors));
    }

    @Override
    public Runnable save() {
        return contents.save();
    }
}
