package tandem.difftest.guest.disk;

import java.util.Locale;

/** Something on a disk that a correct kernel never leaves there. */
public record DiskProblem(Kind kind, String sentence) {
    /** The graver ones come first. */
    public enum Kind {
        BAD_LOG,
        BAD_INODE,
        BAD_POINTER,
        SHARED_BLOCK,
        FREE_BLOCK_IN_USE,
        MISSING_BLOCK,
        DANGLING_ENTRY,
        BAD_DIRECTORY,
        UNNAMED_INODE,
        LINK_COUNT,
        LOST_BLOCK,
        /** An inode with no links. That is right while it is open, and kernels before 2025 keep it after a crash. */
        ORPHAN;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }
}
