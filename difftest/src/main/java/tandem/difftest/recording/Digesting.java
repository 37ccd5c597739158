package tandem.difftest.recording;

import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;

/** Gives the checker a live run as a recording would hold it, which is the form that the translator can follow. */
public record Digesting(Recorder recorder) implements TraceSink {
    @Override
    public void step(Step step) {
        recorder.step(step);
    }

    @Override
    public void state(State state) {
        recorder.state(state);
    }

    @Override
    public void event(Event event) {
        recorder.event(event);
    }

    @Override
    public void catchUp() {
        recorder.endWindow();
    }
}
