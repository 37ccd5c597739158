package tandem.difftest.fuzz.agent;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.trace.Event;
import tandem.emulator.device.Disk;

/**
 * Files on a guest's disk that get their contents after the boot. The kernel may keep any block that it has read, so
 * each block is delivered only once, and before the agent comes to it.
 */
public final class Mailbox {
    private static final int SECTORS_IN_BLOCK = DiskImage.BLOCK / Disk.SECTOR;

    private final List<Integer> blocks;
    private int used;

    /** The files are on that guest's disk already, at their full size. */
    public Mailbox(Guest guest, List<String> names) {
        DiskImage disk = new DiskImage(guest.disk());
        this.blocks =
                names.stream().flatMap(name -> disk.blocksOf(name).stream()).toList();
    }

    /** How many blocks have been delivered, counting through all the files. */
    public int used() {
        return used;
    }

    public int room() {
        return blocks.size() - used;
    }

    /** Puts the bytes into the next blocks. */
    public void deliver(byte[] bytes, Consumer<Event.DiskDelivery> disk) {
        for (int from = 0; from < bytes.length; from += DiskImage.BLOCK) {
            ByteBuffer block = ByteBuffer.wrap(Arrays.copyOfRange(bytes, from, from + DiskImage.BLOCK));
            disk.accept(new Event.DiskDelivery(blocks.get(used++) * SECTORS_IN_BLOCK, block));
        }
    }
}
