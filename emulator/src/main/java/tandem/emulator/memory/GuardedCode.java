package tandem.emulator.memory;

import java.util.Arrays;

/**
 * Some bytes of code at their place within a page, as they were when something was made from them. They may turn up in
 * any frame, as a program's do after a fork.
 */
public class GuardedCode {
    private static final long NOWHERE = -1;

    private final int start;
    private final byte[] bytes;

    /** The {@link CodeGuard}'s stamp of the page in which they were last found. */
    private long stamp = NOWHERE;

    /** Takes the bytes from {@code start} up to {@code end} of the frame that lies at this offset into RAM. */
    public GuardedCode(Memory ram, int frame, int start, int end) {
        this.start = start;
        this.bytes = Arrays.copyOfRange(ram.array(), frame + start, frame + end);
    }

    /** Whether the frame at this offset holds them. If so they are guarded there, and asking again is cheap. */
    public final boolean isIn(Memory ram, int frame) {
        return ram.code().stamp(frame) == stamp || isFoundIn(ram, frame);
    }

    private boolean isFoundIn(Memory ram, int frame) {
        if (!Arrays.equals(ram.array(), frame + start, frame + start + bytes.length, bytes, 0, bytes.length)) {
            return false;
        }
        ram.code().guard(frame + start, bytes.length);
        stamp = ram.code().stamp(frame);
        return true;
    }

    /** Whether they include the byte at this distance from the start of their page. */
    public final boolean includes(long place) {
        return place >= start && place < start + bytes.length;
    }
}
