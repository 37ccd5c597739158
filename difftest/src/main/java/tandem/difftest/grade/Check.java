package tandem.difftest.grade;

import java.util.Locale;

/** The checks, in the order in which they run. The short ones come first, so that a time limit spares them. */
public enum Check {
    VMPRINT,
    LAZY_SBRK,
    COW_FORK,
    LAZY_MMAP,
    SUPERPAGES,
    LAZYTESTS,
    COWTEST,
    MMAPTEST,
    PGTBLTEST,
    USERTESTS;

    /** Whether this check runs a test program from the disk, and believes what that prints. */
    boolean isSuite() {
        return compareTo(LAZYTESTS) >= 0;
    }

    /** As users write it. A suite has the name of its program. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
