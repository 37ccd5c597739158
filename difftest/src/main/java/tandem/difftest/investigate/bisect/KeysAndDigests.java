package tandem.difftest.investigate.bisect;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.LongFunction;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.IndexedEventSink;
import tandem.difftest.trace.TraceSink;

/** Gathers from a recording what it takes to make its run again, and to tell that run from any other. */
final class KeysAndDigests extends IndexedEventSink {
    private final Deque<Typed> keys = new ArrayDeque<>();
    private final List<Long> digests = new ArrayList<>();

    private record Typed(long index, int key) {}

    @Override
    protected void passed(Event event) {
        if (event instanceof Event.Key key) {
            keys.addLast(new Typed(position(), key.value()));
        } else if (event instanceof Event.SpanDigest digest) {
            digests.add(digest.value());
        }
    }

    /** The next key, if it was typed before the instruction with this index. */
    OptionalInt keyAt(long index) {
        return keys.isEmpty() || keys.getFirst().index > index
                ? OptionalInt.empty()
                : OptionalInt.of(keys.removeFirst().key);
    }

    /** A sink for the records of a second run, which fails as soon as one of its digests is not the recording's. */
    TraceSink follower(LongFunction<RuntimeException> failure) {
        Iterator<Long> expected = digests.iterator();
        return new IndexedEventSink() {
            @Override
            protected void passed(Event event) {
                if (event instanceof Event.SpanDigest digest
                        && (!expected.hasNext() || expected.next() != digest.value())) {
                    throw failure.apply(position());
                }
            }
        };
    }
}
