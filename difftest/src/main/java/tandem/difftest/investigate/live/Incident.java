package tandem.difftest.investigate.live;

import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/**
 * Something in a live run at which a debugger stops.
 *
 * @param position where to stop: before the call of panic, or the instruction that the sanitizer objects to
 * @param outcome as a run that ended there would report it
 */
public record Incident(long position, int hart, Outcome outcome) {
    public Ending ending() {
        return outcome.ending();
    }

    /** A machine can go on past a panic, a hang or a report of the sanitizer. Anything else is the end of the run. */
    public boolean isFinal() {
        return !(ending() instanceof Ending.Panicked || ending() instanceof Ending.Sanitized || ending().isHang());
    }
}
