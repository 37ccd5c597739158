package tandem.difftest.grade;

import tandem.difftest.guest.Typist;

/** One check, attached to a machine at reset. */
interface Exam {
    /** Passed or not, and why. */
    record Mark(boolean passed, String reason) {
        static Mark pass(String reason) {
            return new Mark(true, reason);
        }

        static Mark fail(String reason) {
            return new Mark(false, reason);
        }
    }

    Typist typist();

    /** Asked once the typist is done. */
    Mark mark();
}
