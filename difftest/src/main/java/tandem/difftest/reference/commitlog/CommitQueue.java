package tandem.difftest.reference.commitlog;

import java.util.Arrays;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import tandem.emulator.BadInputException;

/** The commit lines in order, with a bounded look at those to come. It holds only as many as were looked at. */
final class CommitQueue {
    /** Enough for seven other harts to have a turn of 65,536 instructions each. */
    static final int MOST_LINES = 1 << 19;

    private final Predicate<CommitLine> parser;
    private CommitLine[] ring = {new CommitLine()};
    private int first;
    private int held;
    private boolean ended;

    /** Kept until its line is reached, so that an earlier divergence is reported first. */
    private @Nullable BadInputException damage;

    /** {@code parser} fills in the next line, or says that there is none. */
    CommitQueue(Predicate<CommitLine> parser) {
        this.parser = parser;
    }

    /** Moves on to the next line, and lends it until the next call. Null at the end. */
    @Nullable
    CommitLine next() {
        if (held > 0) {
            first = (first + 1) & (ring.length - 1);
            held--;
        }
        CommitLine line = peek(0);
        if (line == null && damage != null) {
            throw damage;
        }
        return line;
    }

    /** The line that many after the present one. Null if that is past the end, or too far. */
    @Nullable
    CommitLine peek(int distance) {
        while (held <= distance && held < MOST_LINES && !ended) {
            readOne();
        }
        return distance < held ? ring[(first + distance) & (ring.length - 1)] : null;
    }

    private void readOne() {
        if (held == ring.length) {
            grow();
        }
        try {
            ended = !parser.test(ring[(first + held) & (ring.length - 1)]);
        } catch (BadInputException e) {
            damage = e;
            ended = true;
        }
        held += ended ? 0 : 1;
    }

    private void grow() {
        CommitLine[] larger = new CommitLine[2 * held];
        Arrays.setAll(larger, i -> i < held ? ring[(first + i) & (held - 1)] : new CommitLine());
        ring = larger;
        first = 0;
    }
}
