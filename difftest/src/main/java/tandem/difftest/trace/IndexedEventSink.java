package tandem.difftest.trace;

/** A sink for readers that want only the events, and the index at which each comes. */
public abstract class IndexedEventSink implements TraceSink {
    private long position;

    /** Called for every event but a span. */
    protected abstract void passed(Event event);

    /** The index of the next instruction. */
    protected final long position() {
        return position;
    }

    @Override
    public final void step(Step step) {
        position++;
    }

    @Override
    public final void state(State state) {}

    @Override
    public final void event(Event event) {
        if (event instanceof Event.Span span) {
            position += span.length();
        } else {
            passed(event);
        }
    }
}
