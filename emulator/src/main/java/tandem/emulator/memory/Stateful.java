package tandem.emulator.memory;

/** A part of the machine that snapshots include. */
public interface Stateful {
    /** Captures the present state. Running the result puts that state back, any number of times. */
    Runnable save();
}
