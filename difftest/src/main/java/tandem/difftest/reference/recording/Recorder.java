package tandem.difftest.reference.recording;

import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.SpanRules;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;

/**
 * Condenses a reference's records into those of a recording: plain instructions become spans and digests, and
 * checkpoints become digests. It sees nothing of the emulator, so that a recording cannot inherit its mistakes.
 */
public final class Recorder implements TraceSink {
    /** Instructions from one digest to the next. */
    static final long WINDOW = 1 << 20;

    private final TraceSink out;
    private final RecordingHeader header;
    private final Digest digest;
    private long instructions;
    private long span;

    /** The CSRs of the state that the span's last step implies, or none. */
    private long implied;

    /** That state, held until it is known whether the span goes on. */
    private final State held = new State();

    private boolean holding;
    private int hart;

    /** Each hart's mip, as of its latest state. */
    private final long[] pending = new long[Board.MAX_HARTS];

    public Recorder(RecordingHeader header, TraceSink out) {
        this.header = header;
        this.digest = Digest.ofVersion(header.version());
        this.out = out;
    }

    @Override
    public void step(Step step) {
        if (header.detail().covers(instructions)
                || !SpanRules.isPlain(step, Board.RAM, header.board().ramBytes())) {
            endSpan();
            out.step(step);
        } else {
            if (holding) {
                digest.add(held);
                holding = false;
            } else if (implied != 0) {
                endSpan();
            }
            digest.add(step.commit);
            implied = SpanRules.stateAfter(step.commit.bits);
            span++;
        }
        if (++instructions % WINDOW == 0) {
            endWindow();
        }
    }

    @Override
    public void state(State state) {
        // A digest leaves the hardware's bits of mip out, so a state in which they have changed is kept whole.
        boolean isNews = header.version() > 1 && state.get(Csr.MIP) != pending[hart];
        pending[hart] = state.get(Csr.MIP);
        if (!holding && implied != 0 && state.present == implied && !isNews) {
            held.copyFrom(state);
            holding = true;
        } else {
            endSpan();
            out.state(state);
        }
    }

    @Override
    public void event(Event event) {
        if ((header.version() == 1 && (event instanceof Event.Printed || event instanceof Event.DiskContents))
                || (event instanceof Event.StaleTranslation && !header.tellsOfStaleTranslations())) {
            return;
        }
        endSpan();
        if (event instanceof Event.HartSwitch next) {
            hart = next.hart();
        }
        if (event instanceof Event.DiskContents disk) {
            out.event(new Event.DiskDigest(disk.sectors(), Digest.of(disk.bytes())));
        } else if (event instanceof Event.Checkpoint checkpoint) {
            out.event(new Event.CheckpointDigest(checkpoint.scope(), Digest.of(checkpoint.scope(), checkpoint.ram())));
        } else {
            out.event(event);
        }
    }

    private void endSpan() {
        if (span > 0) {
            out.event(new Event.Span(span, true));
        }
        if (holding) {
            out.state(held);
        }
        span = 0;
        implied = 0;
        holding = false;
    }

    void endWindow() {
        endSpan();
        out.event(new Event.SpanDigest(digest.take()));
    }

    long instructions() {
        return instructions;
    }
}
