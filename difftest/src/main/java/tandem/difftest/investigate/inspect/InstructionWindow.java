package tandem.difftest.investigate.inspect;

/** The instructions from {@code from} up to {@code to}, with their exceptions and the interrupts before each. */
public record InstructionWindow(long from, long to) {

    public void replay(ReplayCursor cursor, ReplayCursor.Observer observer) {
        // An interrupt before the first instruction has been taken by the time that instruction is next.
        cursor.seek(Math.max(0, from - 1));
        cursor.run(to, observer);
    }

    public boolean contains(long index) {
        return index >= from && index < to;
    }
}
