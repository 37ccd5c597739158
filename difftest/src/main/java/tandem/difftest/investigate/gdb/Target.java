package tandem.difftest.investigate.gdb;

import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/** A run that GDB moves through. At position N, instruction N is next and any interrupt before it has been taken. */
interface Target {
    /**
     * A position at which a run that goes forwards stops by itself.
     *
     * @param isEnd whether history ends there
     * @param message for GDB to print, or empty
     */
    record Halt(long position, OptionalInt hart, boolean isEnd, String message) {}

    CodeLocator locator();

    default Machine machine() {
        return locator().machine();
    }

    /** The hart that runs the next instruction. */
    Hart hart();

    long position();

    /** The number that reports give to the next instruction. */
    long index();

    void seek(long position);

    /** Runs forwards, and tells the search what happens, until this position, a halt, or it has seen enough. */
    void search(long until, ContinueOrStep search);

    /** The first halt after this position, as far as any is known. The end of history is one even at the position. */
    Optional<Halt> haltAfter(long position);

    /** Whether it runs now. Only then can it be written to, and has it counters. */
    boolean isLive();

    /** Makes a change to a live target. */
    void edit(Runnable change);
}
