package tandem.difftest.trace;

/** Takes a reference's records in order. Steps and states are lent: the source fills them again after the call. */
public interface TraceSink {
    void step(Step step);

    void state(State state);

    void event(Event event);

    /** Offers a quicker way through the next steps. Those that are passed over do not come to {@link #step}. */
    default void sprint(PendingSteps steps) {}

    /** Gives each record to this sink, and then to {@code next}. */
    default TraceSink andThen(TraceSink next) {
        TraceSink first = this;
        return new TraceSink() {
            @Override
            public void step(Step step) {
                first.step(step);
                next.step(step);
            }

            @Override
            public void state(State state) {
                first.state(state);
                next.state(state);
            }

            @Override
            public void event(Event event) {
                first.event(event);
                next.event(event);
            }

            @Override
            public void sprint(PendingSteps steps) {
                next.sprint(steps);
                steps.tell(first);
            }
        };
    }
}
