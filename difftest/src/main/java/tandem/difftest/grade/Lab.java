package tandem.difftest.grade;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** A lab of the course, under the name that its Makefile gives it. */
public enum Lab {
    LAZY(Check.LAZY_SBRK, Check.LAZYTESTS),
    COW(Check.COW_FORK, Check.COWTEST),
    MMAP(Check.LAZY_MMAP, Check.MMAPTEST),
    PGTBL(Check.SUPERPAGES, Check.PGTBLTEST);

    /** What looks for the lab's work in the page tables. */
    final Check inPageTables;

    final Check suite;

    Lab(Check inPageTables, Check suite) {
        this.inPageTables = inPageTables;
        this.suite = suite;
    }

    public static Optional<Lab> named(String name) {
        return Arrays.stream(values())
                .filter(lab -> lab.toString().equals(name))
                .findFirst();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
