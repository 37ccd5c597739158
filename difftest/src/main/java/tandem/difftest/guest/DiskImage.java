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
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.disk.Superblock;

/** A copy of an xv6 disk, whose root directory can be read and added to. */
public final class DiskImage {
    public static final int BLOCK = Superblock.BLOCK;

    /** Some labs turn the twelfth direct block into another indirect one, but none touches these. */
    private static final int DIRECT_BLOCKS = 11;

    public static final int LARGEST_FILE = DIRECT_BLOCKS * BLOCK;

    private final ByteBuffer disk;
    private final Superblock superblock;

    /** Copies {@code image}, and refuses one that is not xv6's. */
    public DiskImage(byte[] image) {
        this.disk = ByteBuffer.wrap(image.clone()).order(ByteOrder.LITTLE_ENDIAN);
        this.superblock = Superblock.of(disk);
        if (disk.getShort(superblock.offsetOf(Superblock.ROOT)) != Inode.DIRECTORY) {
            throw Superblock.refusal("is damaged: its superblock does not lead to a root directory");
        } else if (disk.getInt(superblock.logStart() * BLOCK) != 0) {
            throw Superblock.refusal(
                    "was left in mid-write: its log is not empty. Boot it once, or build fs.img again");
        }
    }

    /** Refuses a disk that has not this much free. */
    public void requireRoom(int wantedBlocks, int wantedInodes) {
        long freeBlocks = freeBlocks().count();
        long freeInodes = freeInodes().count();
        if (freeBlocks < wantedBlocks || freeInodes < wantedInodes) {
            throw Superblock.refusal("is full: Tandem needs %d free blocks and %d free inodes, and it has %d and %d"
                    .formatted(wantedBlocks, wantedInodes, freeBlocks, freeInodes));
        }
    }

    /** Adds a file of up to {@link #LARGEST_FILE} bytes. It takes the place of any that has its name. */
    public void add(String name, byte[] contents) {
        requireRoom(contents.length / BLOCK + 2, 1);
        int number = freeInodes().findFirst().orElseThrow();
        int inode = superblock.offsetOf(number);
        disk.put(inode, new byte[Superblock.INODE_BYTES])
                .putShort(inode, (short) Inode.FILE)
                .putShort(inode + Inode.LINKS, (short) 1);
        disk.putInt(inode + Inode.SIZE, contents.length);
        for (int offset = 0; offset < contents.length; offset += BLOCK) {
            disk.put(locate(inode, offset), contents, offset, Math.min(BLOCK, contents.length - offset));
        }
        byte[] padded = padded(name);
        int entry = entryFor(padded);
        disk.putShort(entry, (short) number).put(entry + 2, padded);
    }

    /** The numbers of the blocks of a file that has been added. */
    public List<Integer> blocksOf(String name) {
        int inode = superblock.offsetOf(disk.getShort(entryFor(padded(name))));
        int count = (disk.getInt(inode + Inode.SIZE) + BLOCK - 1) / BLOCK;
        return IntStream.range(0, count)
                .mapToObj(index -> pointer(inode, index))
                .toList();
    }

    private static byte[] padded(String name) {
        return Arrays.copyOf(name.getBytes(StandardCharsets.US_ASCII), Inode.NAME_BYTES);
    }

    /** The files in the root directory, by name. One that is damaged, or needs a doubly indirect block, is left out. */
    public Map<String, byte[]> files() {
        Map<String, byte[]> files = new LinkedHashMap<>();
        byte[] root = contents(superblock.offsetOf(Superblock.ROOT)).orElse(new byte[0]);
        long room = disk.capacity();
        for (int entry = 0; entry + Inode.ENTRY_BYTES <= root.length && room > 0; entry += Inode.ENTRY_BYTES) {
            int number = (root[entry] & 0xff) | (root[entry + 1] & 0xff) << 8;
            if (number > Superblock.ROOT
                    && number < superblock.inodes()
                    && disk.getShort(superblock.offsetOf(number)) == Inode.FILE) {
                String name = new String(root, entry + 2, Inode.NAME_BYTES, StandardCharsets.ISO_8859_1);
                Optional<byte[]> contents = contents(superblock.offsetOf(number));
                contents.ifPresent(bytes -> files.putIfAbsent(name.split("\0", 2)[0], bytes));
                room -= contents.map(bytes -> bytes.length).orElse(0);
            }
        }
        return files;
    }

    private Optional<byte[]> contents(int inode) {
        int size = disk.getInt(inode + Inode.SIZE);
        boolean hasTwelveDirect = size <= (DIRECT_BLOCKS + 1) * BLOCK || pointer(inode, DIRECT_BLOCKS + 1) != 0;
        int direct = hasTwelveDirect ? DIRECT_BLOCKS + 1 : DIRECT_BLOCKS;
        int indirect = pointer(inode, direct);
        if (size < 0
                || size > (direct + BLOCK / 4) * BLOCK
                || (size > direct * BLOCK && !superblock.holdsData(indirect))) {
            return Optional.empty();
        }
        byte[] bytes = new byte[size];
        for (int i = 0; i * BLOCK < size; i++) {
            int block = i < direct ? pointer(inode, i) : disk.getInt(indirect * BLOCK + 4 * (i - direct));
            if (superblock.holdsData(block)) {
                disk.get(block * BLOCK, bytes, i * BLOCK, Math.min(BLOCK, size - i * BLOCK));
            } else if (block != 0) {
                return Optional.empty();
            }
        }
        return Optional.of(bytes);
    }

    private int pointer(int inode, int index) {
        return disk.getInt(inode + Inode.POINTERS + 4 * index);
    }

    public byte[] bytes() {
        return disk.array().clone();
    }

    /** The root's entry of that name, or else a vacant one, or else a new one. */
    private int entryFor(byte[] name) {
        int root = superblock.offsetOf(Superblock.ROOT);
        int size = disk.getInt(root + Inode.SIZE);
        int vacant = -1;
        for (int offset = 0; offset < Math.min(size, LARGEST_FILE); offset += Inode.ENTRY_BYTES) {
            int entry = locate(root, offset);
            if (disk.slice(entry + 2, Inode.NAME_BYTES).equals(ByteBuffer.wrap(name))) {
                return entry;
            } else if (vacant < 0 && disk.getShort(entry) == 0) {
                vacant = entry;
            }
        }
        if (vacant < 0) {
            vacant = locate(root, size);
            disk.putInt(root + Inode.SIZE, size + Inode.ENTRY_BYTES);
        }
        return vacant;
    }

    /** Where on the disk a byte of a file lies. A block that is missing is allocated. */
    private int locate(int inode, int offset) {
        if (offset < 0 || offset >= LARGEST_FILE) {
            throw Superblock.refusal("is full: its root directory has no room for another name");
        }
        int pointer = inode + Inode.POINTERS + 4 * (offset / BLOCK);
        if (disk.getInt(pointer) == 0) {
            disk.putInt(pointer, allocate());
        }
        int block = disk.getInt(pointer);
        if (!superblock.holdsData(block)) {
            throw Superblock.refusal("is damaged: its root directory names block " + Integer.toUnsignedString(block));
        }
        return block * BLOCK + offset % BLOCK;
    }

    private int allocate() {
        int block = freeBlocks().findFirst().orElseThrow(() -> Superblock.refusal("is full: it has no free block"));
        disk.put(bitmapByte(block), (byte) (disk.get(bitmapByte(block)) | 1 << block % 8));
        disk.put(block * BLOCK, new byte[BLOCK]);
        return block;
    }

    private IntStream freeBlocks() {
        return IntStream.range(superblock.dataStart(), superblock.blocks())
                .filter(block -> (disk.get(bitmapByte(block)) >> block % 8 & 1) == 0);
    }

    private IntStream freeInodes() {
        return IntStream.range(Superblock.ROOT + 1, superblock.inodes())
                .filter(number -> disk.getShort(superblock.offsetOf(number)) == 0);
    }

    private int bitmapByte(int block) {
        return superblock.bitmapStart() * BLOCK + block / 8;
    }
}
