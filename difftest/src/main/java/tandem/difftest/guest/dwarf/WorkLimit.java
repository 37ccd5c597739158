package tandem.difftest.guest.dwarf;

/** Tables may share their parts, so that a small file could ask for any amount of time and memory. */
final class WorkLimit {
    private static final int STEPS_PER_BYTE = 16;
    private static final int MOST_KEPT = 1 << 20;
    private static final int CHARACTERS_PER_ITEM = 64;

    private long steps = 1 << 20;
    private long room = MOST_KEPT;

    void allowFor(int bytes) {
        steps += (long) STEPS_PER_BYTE * bytes;
    }

    void step() {
        if (--steps < 0) {
            throw new DwarfException("it takes too long to read");
        }
    }

    /** Counts one row, range or the like. */
    void keep() {
        if (--room < 0) {
            throw new DwarfException("it is too large");
        }
    }

    String keep(String text) {
        room -= text.length() / CHARACTERS_PER_ITEM;
        keep();
        return text;
    }
}
