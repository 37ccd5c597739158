package tandem.difftest.grade;

import java.util.Locale;

/** Whose disk a kernel is graded with. The test programs come from it, and whoever made it can have changed them. */
public enum DiskOwner {
    TREE(
            "the tree's own",
            "The test programs are the tree's own, so its author can have changed them."
                    + " To run the staff's test programs instead, give their disk with --disk."),
    /** The user's, who named it with {@code --disk}. */
    GIVEN("the given disk's", "The test programs are those on the disk that --disk names."),
    BUNDLED("Tandem's own", "The test programs are Tandem's own. To run a course's, give its disk with --disk.");

    /** What stands before a program's name, as in "the tree's own 'cowtest'". */
    final String possessive;

    final String note;

    DiskOwner(String possessive, String note) {
        this.possessive = possessive;
        this.note = note;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
