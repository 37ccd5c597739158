package tandem.difftest.guest.disk;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The inodes and blocks of a disk, as they will be once its log has been recovered. A block is followed only from the
 * first pointer to it, so reading takes time in proportion to the disk, however damaged that is.
 */
public final class FileSystem {
    private static final int BLOCK = Superblock.BLOCK;
    /** The labs add a fourth type, for symbolic links, and a student may give it another number. */
    private static final int LAST_TYPE = 7;

    private final ByteBuffer image;
    private final Superblock superblock;
    private final BlockLayout layout;
    private final Map<Integer, Integer> logged = new HashMap<>();
    private final SortedMap<Integer, Inode> inodes = new TreeMap<>();
    /** For each inode, its data blocks by their place in the file. */
    private final Map<Integer, SortedMap<Integer, Integer>> dataBlocks = new HashMap<>();

    private final int[] owners;
    private final List<DiskProblem> problems = new ArrayList<>();

    /** The image is not copied, and must not change while this is in use. */
    public FileSystem(ByteBuffer image, BlockLayout layout) {
        this.image = image;
        this.superblock = Superblock.of(image);
        this.layout = layout;
        this.owners = new int[superblock.blocks()];
        readLog();
        for (int number = Superblock.ROOT; number < superblock.inodes(); number++) {
            int offset = superblock.offsetOf(number);
            readInode(number, block(offset / BLOCK), offset % BLOCK);
        }
    }

    private ByteBuffer block(int number) {
        return image.slice(logged.getOrDefault(number, number) * BLOCK, BLOCK).order(ByteOrder.LITTLE_ENDIAN);
    }

    private void readLog() {
        ByteBuffer header = block(superblock.logStart());
        int count = header.getInt();
        int room = Math.min(superblock.inodeStart() - superblock.logStart(), BlockLayout.POINTERS_IN_BLOCK) - 1;
        if (count < 0 || count > room) {
            report(DiskProblem.Kind.BAD_LOG, "The log says that it holds %d blocks, and has room for %d.", count, room);
            return;
        }
        for (int i = 0; i < count; i++) {
            int home = header.getInt();
            if (home < superblock.inodeStart() || home >= superblock.blocks()) {
                report(
                        DiskProblem.Kind.BAD_LOG,
                        "The log holds a copy of block %d, which no transaction can change.",
                        home);
            } else {
                logged.put(home, superblock.logStart() + 1 + i);
            }
        }
    }

    private void readInode(int number, ByteBuffer block, int start) {
        int type = block.getShort(start);
        if (type == 0) {
            return;
        }
        Inode inode = new Inode(
                number,
                type,
                block.getShort(start + Inode.LINKS),
                Integer.toUnsignedLong(block.getInt(start + Inode.SIZE)));
        inodes.put(number, inode);
        dataBlocks.put(number, new TreeMap<>());
        if (type < 0 || type > LAST_TYPE) {
            report(DiskProblem.Kind.BAD_INODE, "Inode %d has the type %d, which is no type of file.", number, type);
        } else if (inode.size() > layout.largestFile()) {
            report(
                    DiskProblem.Kind.BAD_INODE,
                    "Inode %d has %d bytes, more than a file can have.",
                    number,
                    inode.size());
        }
        int index = 0;
        for (int i = 0; i < BlockLayout.POINTERS; i++) {
            int depth = layout.depths().get(i);
            follow(number, block.getInt(start + Inode.POINTERS + i * Integer.BYTES), depth, index);
            index += BlockLayout.reach(depth);
        }
    }

    private void follow(int inode, int pointer, int depth, int index) {
        if (pointer == 0) {
            return;
        } else if (!superblock.holdsData(pointer)) {
            report(
                    DiskProblem.Kind.BAD_POINTER,
                    "Inode %d points to block %d, which is not a data block.",
                    inode,
                    Integer.toUnsignedLong(pointer));
        } else if (owners[pointer] != 0) {
            report(
                    DiskProblem.Kind.SHARED_BLOCK,
                    "Block %d is owned twice, by inode %d and by inode %d.",
                    pointer,
                    owners[pointer],
                    inode);
        } else if (depth == 0) {
            owners[pointer] = inode;
            blocksOf(inode).put(index, pointer);
        } else {
            owners[pointer] = inode;
            ByteBuffer pointers = block(pointer);
            for (int i = 0; i < BlockLayout.POINTERS_IN_BLOCK; i++) {
                follow(inode, pointers.getInt(), depth - 1, index + i * BlockLayout.reach(depth - 1));
            }
        }
    }

    /** A block of garbage has hundreds of bad pointers, and a disk may have millions. */
    private void report(DiskProblem.Kind kind, String sentence, Object... values) {
        if (problems.size() < DiskCheck.MOST_PROBLEMS) {
            problems.add(new DiskProblem(kind, String.format(Locale.ROOT, sentence, values)));
        }
    }

    /** Those that were met on the way. {@link DiskCheck} finds the rest. */
    List<DiskProblem> problems() {
        return problems;
    }

    public Superblock superblock() {
        return superblock;
    }

    public BlockLayout layout() {
        return layout;
    }

    /** How many blocks of a committed transaction wait in the log. */
    public int loggedBlocks() {
        return logged.size();
    }

    public Collection<Inode> inodes() {
        return inodes.values();
    }

    public Optional<Inode> inode(int number) {
        return Optional.ofNullable(inodes.get(number));
    }

    SortedMap<Integer, Integer> blocksOf(int inode) {
        return Objects.requireNonNull(dataBlocks.get(inode));
    }

    /** The inode that a block belongs to, or 0. */
    int ownerOf(int block) {
        return owners[block];
    }

    /** The blocks that the bitmap says are in use. */
    BitSet marked() {
        ByteBuffer bits =
                ByteBuffer.allocate((superblock.blocks() + Byte.SIZE * BLOCK - 1) / (Byte.SIZE * BLOCK) * BLOCK);
        for (int number = superblock.bitmapStart(); bits.hasRemaining(); number++) {
            bits.put(block(number));
        }
        return BitSet.valueOf(bits.flip()).get(0, superblock.blocks());
    }

    public int freeBlocks() {
        return superblock.blocks() - marked().cardinality();
    }

    public int freeInodes() {
        return superblock.inodes() - Superblock.ROOT - inodes.size();
    }

    /** A block that is missing reads as zeros. No more is read than the disk could hold. */
    public byte[] contents(Inode inode) {
        byte[] bytes = new byte[(int) Math.min(inode.size(), image.capacity())];
        blocksOf(inode.number())
                .headMap((bytes.length + BLOCK - 1) / BLOCK)
                .forEach((index, number) ->
                        block(number).get(bytes, index * BLOCK, Math.min(BLOCK, bytes.length - index * BLOCK)));
        return bytes;
    }

    /** Without the vacant ones. */
    public List<Inode.Entry> entries(Inode directory) {
        List<Inode.Entry> entries = new ArrayList<>();
        blocksOf(directory.number()).forEach((index, number) -> {
            ByteBuffer block = block(number);
            long end = Math.min(BLOCK, directory.size() - (long) index * BLOCK);
            for (int at = 0; at + Inode.ENTRY_BYTES <= end; at += Inode.ENTRY_BYTES) {
                if (block.getShort(at) != 0) {
                    String name = StandardCharsets.ISO_8859_1
                            .decode(block.slice(at + Short.BYTES, Inode.NAME_BYTES))
                            .toString();
                    entries.add(new Inode.Entry(name.split("\0", 2)[0], Short.toUnsignedInt(block.getShort(at))));
                }
            }
        });
        return entries;
    }
}
