package tandem.difftest.fuzz.memory.oracle;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The frames that {@code kalloc} has given and {@code kfree} has taken since a program began. */
public final class FrameTracker {
    /** Each with the address that its kalloc returned to. */
    private final Map<Long, Long> allocated = new LinkedHashMap<>();

    private final Set<Long> freed = new HashSet<>();
    private final Set<Long> freedTwice = new LinkedHashSet<>();
    private final Map<Long, Mapping> writers = new HashMap<>();
    private int balance;

    /** A page of one process. */
    record Mapping(int process, long page) {}

    public FrameTracker copy() {
        FrameTracker copy = new FrameTracker();
        copy.allocated.putAll(allocated);
        copy.freed.addAll(freed);
        copy.freedTwice.addAll(freedTwice);
        copy.writers.putAll(writers);
        copy.balance = balance;
        return copy;
    }

    public void allocate(long frame, long caller) {
        allocated.put(frame, caller);
        freed.remove(frame);
        balance++;
    }

    public void free(long frame) {
        allocated.remove(frame);
        writers.remove(frame);
        if (freed.add(frame)) {
            balance--;
        } else {
            freedTwice.add(frame);
        }
    }

    /** How many more frames are in use than at the start. */
    public int balance() {
        return balance;
    }

    public boolean isAllocated(long frame) {
        return allocated.containsKey(frame);
    }

    boolean isFreed(long frame) {
        return freed.contains(frame);
    }

    Set<Long> freedTwice() {
        return freedTwice;
    }

    Map<Long, Long> allocated() {
        return allocated;
    }

    /** Notes a writable mapping, and gives any other that the frame has had since it was allocated. */
    Optional<Mapping> claim(long frame, Mapping mapping) {
        return Optional.ofNullable(writers.put(frame, mapping)).filter(other -> !other.equals(mapping));
    }

    void dropClaims() {
        writers.clear();
    }
}
