package tandem.difftest.grade;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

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

    public static Optional<Check> named(String name) {
        return Arrays.stream(values())
                .filter(check -> check.toString().equals(name))
                .findFirst();
    }

    /** As users write it. A suite has the name of its program. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
