package tandem.difftest.guest.dwarf;

/** The debugging information is damaged, too large, or of a kind that is not read. */
final class DwarfException extends RuntimeException {
    private static final long serialVersionUID = 1;

    DwarfException(String reason) {
        super(reason);
    }
}
