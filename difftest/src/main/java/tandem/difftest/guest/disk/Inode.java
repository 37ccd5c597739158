package tandem.difftest.guest.disk;

/** An inode that is in use, as the disk has it. */
public record Inode(int number, int type, int links, long size) {
    public static final int DIRECTORY = 1;
    public static final int FILE = 2;
    public static final int DEVICE = 3;

    // Offsets in an inode.
    public static final int MAJOR = 2;
    public static final int LINKS = 6;
    public static final int SIZE = 8;
    public static final int POINTERS = 12;

    public static final int ENTRY_BYTES = 16;
    public static final int NAME_BYTES = 14;

    /** An entry of a directory. */
    public record Entry(String name, int inode) {
        public boolean isDots() {
            return name.equals(".") || name.equals("..");
        }
    }

    public boolean isDirectory() {
        return type == DIRECTORY;
    }
}
