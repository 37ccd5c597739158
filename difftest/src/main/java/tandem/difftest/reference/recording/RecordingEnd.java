package tandem.difftest.reference.recording;

import tandem.difftest.trace.verdict.Ending;

/** Why a recording stops where it does. The order is part of the format. */
public enum RecordingEnd {
    /** The run did all that it was asked to, or the kernel panicked. */
    COMPLETE,
    /** The emulator of the day diverged here. The recording is still QEMU's run, and all of it can be checked. */
    DIVERGED,
    /** The run hung, ran out of time or lost QEMU. */
    UNFINISHED;

    public static RecordingEnd of(Ending ending) {
        return ending instanceof Ending.Diverged
                ? DIVERGED
                : ending instanceof Ending.Undecided ? UNFINISHED : COMPLETE;
    }
}
