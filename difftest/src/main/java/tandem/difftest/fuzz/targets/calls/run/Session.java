package tandem.difftest.fuzz.targets.calls.run;

import java.nio.ByteBuffer;
import java.util.List;
import tandem.difftest.trace.verdict.CodeLocation;

/** One boot of a kernel, with the agent as its init. */
public interface Session extends AutoCloseable {
    /** Some sectors in a row, as they were written. */
    record Write(int sector, ByteBuffer bytes) {}

    /**
     * Pages that kalloc gave out and never got back.
     *
     * @param allocation the stack that asked for one of them, where that is known
     */
    record Leak(long pages, List<CodeLocation> allocation) {}

    /** Gives a session whose disk is the empty one, with these writes on it. It ends any earlier session. */
    @FunctionalInterface
    interface Source {
        Session open(List<Write> changes);
    }

    /** Runs until the agent's first process has started, which a correct kernel replies. */
    Reply boot();

    Reply call(Call call);

    /** As it is now. */
    ByteBuffer disk();

    /** In order, since the boot began. Only the emulator knows them. */
    List<Write> writes();

    /** For when a process has just started: what has been lost since the one before it did. */
    Leak leak();

    @Override
    void close();
}
