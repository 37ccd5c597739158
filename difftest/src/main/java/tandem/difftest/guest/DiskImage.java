package tandem.difftest.guest;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Hex;

/** A copy of an xv6 disk, whose root directory can be read and added to. */
public final class DiskImage {
    public static final int BLOCK = 1024;

    private static final int MAGIC = 0x10203040;
    private static final int INODE_BYTES = 64;
    private static final int ROOT = 1;
    private static final short DIRECTORY = 1;
    private static final short FILE = 2;
    private static final int ENTRY_BYTES = 16;
    private static final int NAME_BYTES = 14;

    // Offsets in an inode.
    private static final int LINKS = 6;
    private static final int SIZE = 8;
    private static final int BLOCKS = 12;

    /** Some labs turn the twelfth direct block into another indirect one, but none touches these. */
    private static final int DIRECT_BLOCKS = 11;

    public static final int LARGEST_FILE = DIRECT_BLOCKS * BLOCK;

    private final ByteBuffer disk;
    private final int blocks;
    private final int inodes;
    private final int inodeStart;
    private final int bitmapStart;

    /** Copies {@code image}, and refuses one that is not xv6's. */
    public DiskImage(byte[] image) {
        this.disk = ByteBuffer.wrap(image.clone()).order(ByteOrder.LITTLE_ENDIAN);
        if (image.length < 2 * BLOCK || superblock(0) != MAGIC) {
            throw refusal("is not xv6's: block 1 does not start with the magic number " + Hex.of(MAGIC));
        }
        this.blocks = superblock(1);
        this.inodes = superblock(3);
        this.inodeStart = superblock(6);
        this.bitmapStart = superblock(7);
        if (blocks > image.length / BLOCK) {
            throw refusal("is cut short: it has %d of its %d blocks".formatted(image.length / BLOCK, blocks));
        }
        boolean fits = inodes > ROOT
                && inodeStart > 1
                && inodeStart + (long) inodes * INODE_BYTES / BLOCK <= bitmapStart
                && bitmapStart + blocks / (8L * BLOCK) < blocks;
        if (!fits || disk.getShort(inode(ROOT)) != DIRECTORY) {
            throw refusal("is damaged: its superblock does not lead to a root directory");
        }
        int logStart = superblock(5);
        if (logStart > 1 && logStart < blocks && disk.getInt(logStart * BLOCK) != 0) {
            throw refusal("was left in mid-write: its log is not empty. Boot it once, or build fs.img again");
        }
    }

    private int superblock(int field) {
        return disk.getInt(BLOCK + 4 * field);
    }

    private static BadInputException refusal(String predicate) {
        return new BadInputException("the disk image " + predicate);
    }

    /** Refuses a disk that has not this much free. */
    public void requireRoom(int wantedBlocks, int wantedInodes) {
        long freeBlocks = freeBlocks().count();
        long freeInodes = freeInodes().count();
        if (freeBlocks < wantedBlocks || freeInodes < wantedInodes) {
            throw refusal("is full: Tandem needs %d free blocks and %d free inodes, and it has %d and %d"
                    .formatted(wantedBlocks, wantedInodes, freeBlocks, freeInodes));
        }
    }

    /** Adds a file of up to {@link #LARGEST_FILE} bytes. It takes the place of any that has its name. */
    public void add(String name, byte[] contents) {
        requireRoom(contents.length / BLOCK + 2, 1);
        int number = freeInodes().findFirst().orElseThrow();
        int inode = inode(number);
        disk.put(inode, new byte[INODE_BYTES]).putShort(inode, FILE).putShort(inode + LINKS, (short) 1);
        disk.putInt(inode + SIZE, contents.length);
        for (int offset = 0; offset < contents.length; offset += BLOCK) {
            disk.put(locate(inode, offset), contents, offset, Math.min(BLOCK, contents.length - offset));
        }
        byte[] padded = padded(name);
        int entry = entryFor(padded);
        disk.putShort(entry, (short) number).put(entry + 2, padded);
    }

    /** The numbers of the blocks of a file that has been added. */
    public List<Integer> blocksOf(String name) {
        int inode = inode(disk.getShort(entryFor(padded(name))));
        int count = (disk.getInt(inode + SIZE) + BLOCK - 1) / BLOCK;
        return IntStream.range(0, count)
                .mapToObj(index -> pointer(inode, index))
                .toList();
    }

    private static byte[] padded(String name) {
        return Arrays.copyOf(name.getBytes(StandardCharsets.US_ASCII), NAME_BYTES);
    }

    /** The files in the root directory, by name. One that is damaged, or needs a doubly indirect block, is left out. */
    public Map<String, byte[]> files() {
        Map<String, byte[]> files = new LinkedHashMap<>();
        byte[] root = contents(inode(ROOT)).orElse(new byte[0]);
        long room = disk.capacity();
        for (int entry = 0; entry + ENTRY_BYTES <= root.length && room > 0; entry += ENTRY_BYTES) {
            int number = (root[entry] & 0xff) | (root[entry + 1] & 0xff) << 8;
            if (number > ROOT && number < inodes && disk.getShort(inode(number)) == FILE) {
                String name = new String(root, entry + 2, NAME_BYTES, StandardCharsets.ISO_8859_1);
                Optional<byte[]> contents = contents(inode(number));
                contents.ifPresent(bytes -> files.putIfAbsent(name.split("\0", 2)[0], bytes));
                room -= contents.map(bytes -> bytes.length).orElse(0);
            }
        }
        return files;
    }

    private Optional<byte[]> contents(int inode) {
        int size = disk.getInt(inode + SIZE);
        boolean hasTwelveDirect = size <= (DIRECT_BLOCKS + 1) * BLOCK || pointer(inode, DIRECT_BLOCKS + 1) != 0;
        int direct = hasTwelveDirect ? DIRECT_BLOCKS + 1 : DIRECT_BLOCKS;
        int indirect = pointer(inode, direct);
        if (size < 0 || size > (direct + BLOCK / 4) * BLOCK || (size > direct * BLOCK && !holdsData(indirect))) {
            return Optional.empty();
        }
        byte[] bytes = new byte[size];
        for (int i = 0; i * BLOCK < size; i++) {
            int block = i < direct ? pointer(inode, i) : disk.getInt(indirect * BLOCK + 4 * (i - direct));
            if (holdsData(block)) {
                disk.get(block * BLOCK, bytes, i * BLOCK, Math.min(BLOCK, size - i * BLOCK));
            } else if (block != 0) {
                return Optional.empty();
            }
        }
        return Optional.of(bytes);
    }

    private int pointer(int inode, int index) {
        return disk.getInt(inode + BLOCKS + 4 * index);
    }

    private boolean holdsData(int block) {
        return block > bitmapStart && block < blocks;
    }

    public byte[] bytes() {
        return disk.array().clone();
    }

    /** The root's entry of that name, or else a vacant one, or else a new one. */
    private int entryFor(byte[] name) {
        int root = inode(ROOT);
        int size = disk.getInt(root + SIZE);
        int vacant = -1;
        for (int offset = 0; offset < Math.min(size, LARGEST_FILE); offset += ENTRY_BYTES) {
            int entry = locate(root, offset);
            if (disk.slice(entry + 2, NAME_BYTES).equals(ByteBuffer.wrap(name))) {
                return entry;
            } else if (vacant < 0 && disk.getShort(entry) == 0) {
                vacant = entry;
            }
        }
        if (vacant < 0) {
            vacant = locate(root, size);
            disk.putInt(root + SIZE, size + ENTRY_BYTES);
        }
        return vacant;
    }

    /** Where on the disk a byte of a file lies. A block that is missing is allocated. */
    private int locate(int inode, int offset) {
        if (offset < 0 || offset >= LARGEST_FILE) {
            throw refusal("is full: its root directory has no room for another name");
        }
        int pointer = inode + BLOCKS + 4 * (offset / BLOCK);
        if (disk.getInt(pointer) == 0) {
            disk.putInt(pointer, allocate());
        }
        int block = disk.getInt(pointer);
        if (!holdsData(block)) {
            throw refusal("is damaged: its root directory names block " + Integer.toUnsignedString(block));
        }
        return block * BLOCK + offset % BLOCK;
    }

    private int allocate() {
        int block = freeBlocks().findFirst().orElseThrow(() -> refusal("is full: it has no free block"));
        disk.put(bitmapByte(block), (byte) (disk.get(bitmapByte(block)) | 1 << block % 8));
        disk.put(block * BLOCK, new byte[BLOCK]);
        return block;
    }

    private IntStream freeBlocks() {
        return IntStream.range(bitmapStart + 1, blocks)
                .filter(block -> (disk.get(bitmapByte(block)) >> block % 8 & 1) == 0);
    }

    private IntStream freeInodes() {
        return IntStream.range(ROOT + 1, inodes).filter(number -> disk.getShort(inode(number)) == 0);
    }

    private int bitmapByte(int block) {
        return bitmapStart * BLOCK + block / 8;
    }

    private int inode(int number) {
        return inodeStart * BLOCK + number * INODE_BYTES;
    }
}
