package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CallStack;
import tandem.difftest.guest.FreeList;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/**
 * What kalloc and kfree have done with each frame. A kfree may only lower a count, so a frame counts as freed when
 * kfree has linked it into a list. Whoever accuses asks {@link #isListed} first, since code of any name may have taken
 * the frame off again.
 */
final class Allocator implements Stateful {
    private static final int MOST_SEARCHES = 16;
    private static final Pattern OWN_NAME = Pattern.compile("alloc|free|steal");

    private final Accuser accuser;
    private final Memory ram;
    private final Listener listener;
    private final @Nullable History[] frames;
    private final List<CallWatch<?>> calls = new ArrayList<>();
    private BitSet given = new BitSet();
    private @Nullable FreeList list;
    private int searches;
    private long offers;

    /** Told of a frame whose state is about to change. */
    interface Listener {
        void allocated(long frame);

        void offered(Hart hart, long frame);

        void freed(long frame);
    }

    /** The latest allocation and release of a frame, where they were seen. */
    record History(@Nullable CallStack allocation, @Nullable CallStack release, boolean isFree) {
        static final History NONE = new History(null, null, false);
    }

    /** A call of kfree, with the frame's first word and its history as they were, and the variables that led to it. */
    private record Offer(long frame, long link, History before, CallStack stack, Set<Long> pointers) {}

    Allocator(Accuser accuser, Listener listener) {
        this.accuser = accuser;
        this.ram = accuser.machine().ram();
        this.listener = listener;
        this.frames = new History[ram.size() / Paging.PAGE_SIZE];
        accuser.symbols().named("kalloc").ifPresent(kalloc -> {
            calls.add(new CallWatch<>(accuser, kalloc, hart -> CallStack.atEntry(hart, ram), this::allocated));
            accuser.symbols()
                    .named("kfree")
                    .ifPresent(kfree -> calls.add(new CallWatch<>(accuser, kfree, this::offered, this::released)));
        });
        accuser.machine().includeInSnapshots(this);
    }

    private void allocated(Hart hart, CallStack stack) {
        long frame = hart.register(Register.A0);
        if (isFrame(frame)) {
            set(frame, new History(stack, null, false));
            given.set(ram.offset(frame) >>> Paging.PAGE_SHIFT);
            listener.allocated(frame);
        }
    }

    private Offer offered(Hart hart) {
        long frame = hart.register(Register.A0);
        CallStack stack = CallStack.atEntry(hart, ram);
        if (!isFrame(frame)) {
            return new Offer(0, 0, History.NONE, stack, Set.of());
        }
        offers++;
        listener.offered(hart, frame);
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
            listener.freed(frame);
        }
    }

    /** Its head is a variable that kfree has made point to the frame, and that is not on the stack. */
    private void findList(Hart hart, Offer offer) {
        long stack = hart.physical(hart.register(Register.SP) - 1);
        pointersTo(offer.frame).stream()
                .filter(word -> !offer.pointers.contains(word) && Math.abs(word - stack) >= Paging.PAGE_SIZE / 2)
                .findFirst()
                .ifPresent(head -> list = FreeList.from(head, accuser.symbols()));
        searches += ram.readLong(offer.frame) == offer.link ? 0 : 1;
    }

    private Set<Long> pointersTo(long frame) {
        boolean isSearching = list == null && searches < MOST_SEARCHES && offers < MOST_SEARCHES * MOST_SEARCHES;
        return isSearching ? FreeList.pointersTo(Set.of(frame), ram, accuser.symbols()) : Set.of();
    }

    boolean isFrame(long address) {
        return address % Paging.PAGE_SIZE == 0 && ram.contains(address, Paging.PAGE_SIZE);
    }

    History historyOf(long frame) {
        History known = frames[ram.offset(frame) >>> Paging.PAGE_SHIFT];
        return known == null ? History.NONE : known;
    }

    private void set(long frame, History history) {
        frames[ram.offset(frame) >>> Paging.PAGE_SHIFT] = history;
    }

    /** For a frame that is on its way out of the allocator. */
    void forget(long frame) {
        set(frame, new History(null, null, false));
    }

    /** Whether a frame that counts as free is on a list now. If not, it is forgotten. */
    boolean isListed(long frame) {
        if (historyOf(frame).isFree && (list == null || list.possibleFrames(ram).noneMatch(each -> each == frame))) {
            forget(frame);
        }
        return historyOf(frame).isFree;
    }

    /** With no list to look at, nothing can be said to be missing from it. */
    Set<Long> takeUnreturned() {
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

    boolean isRunningOn(Hart hart) {
        for (CallWatch<?> call : calls) {
            if (call.isRunningOn(hart)) {
                return true;
            }
        }
        return false;
    }

    /** Whether an instruction is in kalloc's file, or with no lines to tell that, in a function named like it. */
    boolean isOwnCode(long pc) {
        CodeLocation place = accuser.locator().inKernel(pc);
        Optional<String> ownFile = accuser.symbols()
                .named("kalloc")
                .flatMap(kalloc -> accuser.locator().inKernel(kalloc.address()).line())
                .map(SourceLine::file);
        return ownFile.isPresent()
                ? ownFile.equals(place.line().map(SourceLine::file))
                : OWN_NAME.matcher(place.symbol()).find();
    }

    Optional<String> gap() {
        if (calls.size() < 2) {
            return Optional.of(
                    calls.isEmpty()
                            ? "The kernel has no symbol kalloc, so the sanitizer does not check freed or dirty pages."
                            : "The kernel has no symbol kfree, so the sanitizer does not check freed pages.");
        }
        return list == null && offers > 0
                ? Optional.of("kfree puts pages on no list that Tandem can find, so the sanitizer does not check them.")
                : Optional.empty();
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
