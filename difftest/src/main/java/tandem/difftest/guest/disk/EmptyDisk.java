package tandem.difftest.guest.disk;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import java.util.List;

/** Makes a file system that has only a root directory and the console's device file. */
public final class EmptyDisk {
    private static final int CONSOLE = 2;
    private static final short CONSOLE_MAJOR = 1;

    private EmptyDisk() {}

    public static byte[] of(Superblock superblock) {
        ByteBuffer disk =
                ByteBuffer.allocate(superblock.blocks() * Superblock.BLOCK).order(ByteOrder.LITTLE_ENDIAN);
        disk.put(Superblock.BLOCK, superblock.bytes());
        int rootBlock = superblock.dataStart();
        BitSet used = new BitSet();
        used.set(0, rootBlock + 1);
        disk.put(superblock.bitmapStart() * Superblock.BLOCK, used.toByteArray());

        List<Inode.Entry> entries = List.of(
                new Inode.Entry(".", Superblock.ROOT),
                new Inode.Entry("..", Superblock.ROOT),
                new Inode.Entry("console", CONSOLE));
        for (int i = 0; i < entries.size(); i++) {
            disk.position(rootBlock * Superblock.BLOCK + i * Inode.ENTRY_BYTES)
                    .putShort((short) entries.get(i).inode())
                    .put(entries.get(i).name().getBytes(StandardCharsets.US_ASCII));
        }
        int root = superblock.offsetOf(Superblock.ROOT);
        disk.putShort(root, (short) Inode.DIRECTORY).putShort(root + Inode.LINKS, (short) 1);
        disk.putInt(root + Inode.SIZE, entries.size() * Inode.ENTRY_BYTES).putInt(root + Inode.POINTERS, rootBlock);
        int console = superblock.offsetOf(CONSOLE);
        disk.putShort(console, (short) Inode.DEVICE).putShort(console + Inode.LINKS, (short) 1);
        return disk.putShort(console + Inode.MAJOR, CONSOLE_MAJOR).array();
    }
}
