package tandem.difftest.report.text;

import java.util.function.Predicate;
import tandem.difftest.investigate.inspect.InstructionWindow;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.reference.commitlog.CommitWriter;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/** A window of a recording as Spike's commit log. */
public final class CommitLogExport implements ReplayCursor.Observer {
    private static final int CHUNK_CHARS = 1 << 16;

    private final InstructionWindow window;
    private final Predicate<String> output;
    private final StringBuilder text = new StringBuilder();
    private boolean isRefused;

    private CommitLogExport(InstructionWindow window, Predicate<String> output) {
        this.window = window;
        this.output = output;
    }

    /** Gives the text to {@code output}, many whole lines at a time, until that returns false. */
    public static void write(ReplayCursor cursor, InstructionWindow window, Predicate<String> output) {
        CommitLogExport export = new CommitLogExport(window, output);
        window.replay(cursor, export);
        export.flush();
    }

    @Override
    public void ran(long index, Hart hart, Privilege privilege) {
        if (window.contains(index) && !isRefused) {
            CommitWriter.append(text, hart, privilege);
            if (text.length() >= CHUNK_CHARS) {
                flush();
            }
        }
    }

    private void flush() {
        isRefused = isRefused || !output.test(text.toString());
        text.setLength(0);
    }

    @Override
    public boolean hasSeenEnough() {
        return isRefused;
    }
}
