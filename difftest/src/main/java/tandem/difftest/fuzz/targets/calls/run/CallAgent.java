package tandem.difftest.fuzz.targets.calls.run;

import java.nio.ByteBuffer;
import java.util.List;
import tandem.difftest.fuzz.agent.AllocationDebugger;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.disk.BlockLayout;
import tandem.difftest.guest.disk.EmptyDisk;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.disk.Superblock;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.io.Resources;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.device.Disk;

/** The guest that runs {@code caller.c} as its init, on a small disk of its own with the geometry of the user's. */
public record CallAgent(Guest guest, Superblock superblock) {
    public static final int MOST_FREE_BLOCKS = 800;
    public static final int MOST_FREE_INODES = 60;

    /** The names that the disk has at the start. */
    public static final List<String> OWN_FILES = List.of("console", "init");

    /** Each report of the agent is a call of this address. */
    static final long MARK = 0;

    static final long SIGNATURE = 0x63616c6c;
    /** That of a request for a kalloc to fail. */
    static final long FAILURE_SIGNATURE = 0x6661696c;

    /** The root directory and the agent have these. */
    private static final int OWN_BLOCKS = 12;
    /** Inode 0 does not exist, and the root, the console and the agent have one each. */
    private static final int OWN_INODES = 4;

    /** caller.c has the same list. */
    enum Phase {
        IDLE,
        STARTED,
        CALLED
    }

    public static CallAgent of(Guest users) {
        if (!users.hasDisk()) {
            throw new BadInputException("fuzzing needs the kernel's disk image; name it with --disk");
        }
        ByteBuffer image = ByteBuffer.wrap(users.disk());
        if (new FileSystem(image, BlockLayout.KNOWN.get(0))
                .inode(Superblock.ROOT)
                .filter(Inode::isDirectory)
                .isEmpty()) {
            throw new UndecidedException("Tandem cannot read this disk's inodes, and so cannot put a program on it."
                    + " Has struct dinode been changed?");
        }
        Superblock theirs = Superblock.of(image);
        Superblock own = theirs.resized(
                Math.min(theirs.blocks() - theirs.dataStart(), OWN_BLOCKS + MOST_FREE_BLOCKS),
                OWN_INODES + MOST_FREE_INODES);
        DiskImage disk = new DiskImage(EmptyDisk.of(own));
        disk.add("init", Resources.get("agent/caller"));
        return new CallAgent(users.withDisk(disk.bytes()), own);
    }

    /** For a QEMU on which the agent is to have a kalloc fail. */
    public AllocationDebugger allocationDebugger() {
        return new AllocationDebugger(new KernelDescription(guest.kernel()), MARK, FAILURE_SIGNATURE);
    }

    /** The superblock that leaves only so much of the disk free. */
    public Session.Write leaving(int freeBlocks, int freeInodes) {
        int used = 1 + (Resources.get("agent/caller").length + Superblock.BLOCK - 1) / Superblock.BLOCK;
        Superblock smaller =
                superblock.resized(Math.min(superblock.dataBlocks(), used + freeBlocks), OWN_INODES + freeInodes);
        return new Session.Write(Superblock.BLOCK / Disk.SECTOR, ByteBuffer.wrap(smaller.bytes()));
    }
}
