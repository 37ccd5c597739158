package tandem.difftest.grade;

import tandem.difftest.guest.ConsoleInput;

/** One check, attached to a machine before its shell has started. */
interface LabCheck {
    /** Passed or not, and why. */
    record Mark(boolean passed, String reason) {
        static Mark pass(String reason) {
            return new Mark(true, reason);
        }

        static Mark fail(String reason) {
            return new Mark(false, reason);
        }
    }

    ConsoleInput input();

    /** Asked once the input is done. */
    Mark mark();

    /** Whether the kernel has shown, however the run ended, that somebody has begun this lab in it. */
    default boolean sawAttempt() {
        return false;
    }
}
