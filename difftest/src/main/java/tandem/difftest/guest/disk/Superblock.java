package tandem.difftest.guest.disk;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.IntStream;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Hex;

/**
 * Where the parts of an xv6 file system lie. Every year's kernel has these fields, in this order.
 *
 * @param blocks of the whole file system, which may be smaller than its disk
 */
public record Superblock(
        int blocks, int dataBlocks, int inodes, int logBlocks, int logStart, int inodeStart, int bitmapStart) {
    public static final int BLOCK = 1024;
    public static final int INODE_BYTES = 64;
    public static final int ROOT = 1;

    private static final int MAGIC = 0x10203040;
    private static final int BITS_IN_BLOCK = Byte.SIZE * BLOCK;
    /** A directory entry has 16 bits for an inode's number. */
    private static final int MOST_INODES = 1 << 16;

    /** Refuses an image that is not xv6's, or whose parts do not fit in it. */
    public static Superblock of(ByteBuffer image) {
        ByteBuffer disk = image.duplicate().order(ByteOrder.LITTLE_ENDIAN);
        if (disk.capacity() < 2 * BLOCK || disk.position(BLOCK).getInt() != MAGIC) {
            throw refusal("is not xv6's: block 1 does not start with the magic number " + Hex.of(MAGIC));
        }
        Superblock found = new Superblock(
                disk.getInt(),
                disk.getInt(),
                disk.getInt(),
                disk.getInt(),
                disk.getInt(),
                disk.getInt(),
                disk.getInt());
        if (found.blocks > disk.capacity() / BLOCK) {
            throw refusal("is cut short: it has %d of its %d blocks".formatted(disk.capacity() / BLOCK, found.blocks));
        } else if (!found.isInOrder()) {
            throw refusal("is damaged: its superblock does not lead to a root directory");
        }
        return found;
    }

    private boolean isInOrder() {
        return inodes > ROOT
                && inodes <= MOST_INODES
                && logStart > 1
                && logStart < inodeStart
                && inodeStart + (long) inodes * INODE_BYTES / BLOCK <= bitmapStart
                && (long) bitmapStart + blocks / BITS_IN_BLOCK < blocks;
    }

    /** The predicate goes after "the disk image". */
    public static BadInputException refusal(String predicate) {
        return new BadInputException("the disk image " + predicate);
    }

    /** The first block after the bitmap, which mkfs may have made larger than it need be. */
    public int dataStart() {
        int least = bitmapStart + (blocks + BITS_IN_BLOCK - 1) / BITS_IN_BLOCK;
        return dataBlocks > 0 && dataBlocks <= blocks - least ? blocks - dataBlocks : least;
    }

    public boolean holdsData(int block) {
        return block >= dataStart() && block < blocks;
    }

    /** Where an inode lies on the disk, in bytes. */
    public int offsetOf(int inode) {
        return inodeStart * BLOCK + inode * INODE_BYTES;
    }

    /** The same parts in the same places, with fewer of the data blocks and inodes in use. */
    public Superblock resized(int data, int inodeCount) {
        return new Superblock(
                dataStart() + data, data, Math.min(inodes, inodeCount), logBlocks, logStart, inodeStart, bitmapStart);
    }

    /** As block 1 holds it. */
    public byte[] bytes() {
        ByteBuffer block = ByteBuffer.allocate(BLOCK).order(ByteOrder.LITTLE_ENDIAN);
        IntStream.of(MAGIC, blocks, dataBlocks, inodes, logBlocks, logStart, inodeStart, bitmapStart)
                .forEach(block::putInt);
        return block.array();
    }
}
