package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.guest.kernel.FreeList;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;

/**
 * The frames that have been allocated since a program began, and have not come back. A call of {@code kfree} may only
 * lower a count, so the {@link FreeList} says what is free. Without one, no frame is ever said to be free, and a frame
 * has come back once {@code kfree} was given it.
 */
public final class FrameTracker {
    /** The caller of a frame that was in use before the program began. */
    static final long EARLIER = 0;

    private final Memory ram;
    private final Optional<FreeList> list;

    /** Each with the address that its allocator returned to. */
    private final Map<Long, Long> held = new LinkedHashMap<>();

    /** What was on the list when last seen. It only saves walking: an accusation rests on the list itself. */
    private final BitSet listed = new BitSet();

    private boolean suspectsDoubleFree;
    private boolean hasFreedTwice;

    public FrameTracker(Memory ram, Optional<FreeList> list) {
        this.ram = ram;
        this.list = list;
    }

    /** What this one holds, and what the list has now. */
    public FrameTracker following(Optional<FreeList> other) {
        FrameTracker copy = new FrameTracker(ram, other);
        copy.held.putAll(held);
        copy.listed.or(listed);
        copy.catchUp();
        return copy;
    }

    /** Takes in the frames that a process has already, since it may come to share them and then give them up. */
    public void adopt(PageTable table) {
        table.nodes().stream()
                .filter(node -> Pte.isLeaf(node.pte()) && node.address() < Address.TRAPFRAME)
                .forEach(node -> held.put(Pte.address(node.pte()), EARLIER));
    }

    public void allocated(long frame, long caller) {
        held.put(frame, caller);
        listed.clear(number(frame));
    }

    /** For a hart that is about to enter kfree. */
    public void offered(long frame) {
        if (list.isEmpty()) {
            held.remove(frame);
        }
        catchUp();
        suspectsDoubleFree |= wasListed(frame);
    }

    /** What has been freed since the last look lies at the front of the list. */
    public void catchUp() {
        if (list.isPresent()) {
            hasFreedTwice |= suspectsDoubleFree && list.get().runsInACircle(ram);
            suspectsDoubleFree = false;
            list.get().frames(ram).takeWhile(frame -> !wasListed(frame)).forEach(frame -> {
                listed.set(number(frame));
                held.remove(frame);
            });
        }
    }

    /** Only its changes mean anything. */
    public int framesInUse() {
        catchUp();
        return held.size();
    }

    public Set<Long> held() {
        return Set.copyOf(held.keySet());
    }

    public boolean isFree(long frame) {
        return wasListed(frame) && list.orElseThrow().frames(ram).anyMatch(each -> each == frame);
    }

    boolean hasFreedTwice() {
        return hasFreedTwice;
    }

    /** The frames, each with its caller, that are neither free nor in the table of the process that lives on. */
    public Map<Long, Long> lost(PageTable survivor) {
        Map<Long, Long> lost = new LinkedHashMap<>(held);
        survivor.nodes().forEach(node -> lost.remove(Pte.address(node.pte())));
        if (!lost.isEmpty()) {
            list.ifPresent(known -> known.possibleFrames(ram).forEach(lost::remove));
        }
        return lost;
    }

    private boolean wasListed(long frame) {
        return ram.contains(frame, Paging.PAGE_SIZE) && listed.get(number(frame));
    }

    private int number(long frame) {
        return ram.offset(frame) >>> Paging.PAGE_SHIFT;
    }
}
