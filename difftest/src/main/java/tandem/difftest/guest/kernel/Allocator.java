package tandem.difftest.guest.kernel;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tandem.emulator.elf.Symbols;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.Stateful;

/**
 * What kalloc and kfree have done with each frame. A kfree may only lower a count, so a frame counts as freed when
 * kfree has linked it into a list. A check asks {@link #isListed} first, since code of any name may have taken
 * the frame off again.
 */
public final class Allocator implements Stateful {
    private static final int MOST_SEARCHES = 16;

    private final Symbols symbols;
    private final Memory ram;
    private final List<Listener> listeners = new ArrayList<>();
    private final @Nullable History[] frames;
    private final List<CallWatch<?>> calls = new ArrayList<>();
    private BitSet given = new BitSet();
    private @Nullable FreeList list;
    private int searches;
    private long offers;

    /** Told of the allocator's work. */
    public interface Listener {
        /** A hart is about to enter kalloc. */
        default void asked(Hart hart) {}

        /** kalloc has returned this frame to the call that the stack shows. */
        default void allocated(long frame, CallStack stack) {}

        /** A hart is about to enter kfree with this frame. */
        default void offered(Hart hart, long frame) {}

        /** kfree has put the frame on a list. */
        default void freed(long frame) {}
    }

    /** The latest allocation and release of a frame, where they were seen. */
    public record History(
            @Nullable CallStack allocation, @Nullable CallStack release, boolean isFree) {
        static final History NONE = new History(null, null, false);
    }

    /** A call of kfree, with the frame's first word and its history as they were, and the variables that led to it. */
    private record Offer(long frame, long link, History before, CallStack stack, Set<Long> pointers) {}

    Allocator(WatchedKernel kernel) {
        this.symbols = kernel.description().symbols();
        this.ram = kernel.machine().ram();
        this.frames = new History[ram.size() / Paging.PAGE_SIZE];
        kernel.description().kalloc().ifPresent(kalloc -> {
            calls.add(new CallWatch<>(kernel, kalloc, this::asked, this::allocated));
            kernel.description()
                    .kfree()
                    .ifPresent(kfree -> calls.add(new CallWatch<>(kernel, kfree, this::offered, this::released)));
        });
        kernel.machine().includeInSnapshots(this);
    }

    public void listen(Listener listener) {
        listeners.add(listener);
    }

    /** Whether the kernel has both symbols. */
    public boolean isFollowed() {
        return calls.size() == 2;
    }

    /** The list on which kfree puts frames, once it has been seen to. */
    public Optional<FreeList> freeList() {
        return Optional.ofNullable(list);
    }

    /** Whether kfree has been given frames, and has put them on no list that could be found. */
    public boolean hidesFreeFrames() {
        return list == null && offers > 0;
    }

    private CallStack asked(Hart hart) {
        listeners.forEach(listener -> listener.asked(hart));
        return CallStack.atEntry(hart, ram);
    }

    private void allocated(Hart hart, CallStack stack) {
        long frame = hart.register(Register.A0);
        if (isFrame(frame)) {
            set(frame, new History(stack, null, false));
            given.set(ram.offset(frame) >>> Paging.PAGE_SHIFT);
            listeners.forEach(listener -> listener.allocated(frame, stack));
        }
    }

    private Offer offered(Hart hart) {
        long frame = hart.register(Register.A0);
        CallStack stack = CallStack.atEntry(hart, ram);
        if (!isFrame(frame)) {
            return new Offer(0, 0, History.NONE, stack, Set.of());
        }
        offers++;
        listeners.forEach(listener -> listener.offered(hart, frame));
        return new Offer(frame, ram.readLong(frame), historyOf(frame), stack, pointersTo(frame));
    }

    /** Another hart may have allocated the frame before kfree returns, and then its history is a new object. */
    @SuppressWarnings("ReferenceEquality")
    private void released(Hart hart, Offer offer) {
        long frame = offer.frame;
        if (frame == 0 || historyOf(frame) != offer.before) {
            return;
        }
        if (list == null) {
            findList(hart, offer);
        }
        if (list != null && (ram.readLong(frame) != offer.link || ram.readLong(list.head()) == frame)) {
            set(frame, new History(offer.before.allocation, offer.stack, true));
            listeners.forEach(listener -> listener.freed(frame));
        }
    }

    /** Its head is a variable that kfree has made point to the frame, and that is not on the stack. */
    private void findList(Hart hart, Offer offer) {
        long stack = hart.physical(hart.register(Register.SP) - 1);
        pointersTo(offer.frame).stream()
                .filter(word -> !offer.pointers.contains(word) && Math.abs(word - stack) >= Paging.PAGE_SIZE / 2)
                .findFirst()
                .ifPresent(head -> list = FreeList.from(head, symbols));
        searches += ram.readLong(offer.frame) == offer.link ? 0 : 1;
    }

    private Set<Long> pointersTo(long frame) {
        boolean isSearching = list == null && searches < MOST_SEARCHES && offers < MOST_SEARCHES * MOST_SEARCHES;
        return isSearching ? FreeList.pointersTo(Set.of(frame), ram, symbols) : Set.of();
    }

    public boolean isFrame(long address) {
        return address % Paging.PAGE_SIZE == 0 && ram.contains(address, Paging.PAGE_SIZE);
    }

    public History historyOf(long frame) {
        History known = frames[ram.offset(frame) >>> Paging.PAGE_SHIFT];
        return known == null ? History.NONE : known;
    }

    private void set(long frame, History history) {
        frames[ram.offset(frame) >>> Paging.PAGE_SHIFT] = history;
    }

    /** For a frame that is on its way out of the allocator. */
    public void forget(long frame) {
        set(frame, new History(null, null, false));
    }

    /** Whether a frame that counts as free is on a list now. If not, it is forgotten. */
    public boolean isListed(long frame) {
        if (historyOf(frame).isFree && (list == null || list.possibleFrames(ram).noneMatch(each -> each == frame))) {
            forget(frame);
        }
        return historyOf(frame).isFree;
    }

    /** Where kalloc was last asked for a frame, if that was seen. */
    public Optional<CallStack> allocationOf(long frame) {
        return Optional.ofNullable(historyOf(frame).allocation);
    }

    /**
     * Of the frames that kalloc has given out since the last call of this, those that are on no free list. With no list
     * to look at, nothing can be said to be missing from it.
     */
    public Set<Long> takeUnreturned() {
        Set<Long> missing = given.stream()
                .mapToObj(number -> ram.base() + (long) number * Paging.PAGE_SIZE)
                .collect(Collectors.toCollection(TreeSet::new));
        given.clear();
        if (list == null) {
            return Set.of();
        }
        list.possibleFrames(ram).takeWhile(frame -> !missing.isEmpty()).forEach(missing::remove);
        return missing;
    }

    /** The same, without the frames that this hart's process maps. Copy-on-write may have given it new ones. */
    public Set<Long> takeLostBy(Hart hart) {
        Set<Long> lost = new TreeSet<>(takeUnreturned());
        new PageTable(ram, Paging.root(hart.csr(Csr.SATP)))
                .nodes()
                .forEach(node -> lost.remove(Pte.address(node.pte())));
        return lost;
    }

    public boolean isRunningOn(Hart hart) {
        for (CallWatch<?> call : calls) {
            if (call.isRunningOn(hart)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public Runnable save() {
        @Nullable History[] saved = frames.clone();
        BitSet savedGiven = (BitSet) given.clone();
        return () -> {
            System.arraycopy(saved, 0, frames, 0, frames.length);
            given = (BitSet) savedGiven.clone();
        };
    }
}
