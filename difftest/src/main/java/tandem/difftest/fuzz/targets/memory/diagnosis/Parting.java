package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.emulator.machine.Board;

/**
 * The branch at which the kernel's handling of an operation leaves that of its passing twin.
 *
 * @param lookup the call that gave null in one run and a pointer in the other, if the branch is on that
 */
record Parting(long pc, Optional<Call> lookup) {
    private static final int FARTHEST_REJOIN = 400;

    /** The calls that both runs made from one place, and the branches at which they parted, in order. */
    private record Meeting(
            long pc, @Nullable Call ours, @Nullable Call theirs) {}

    /** In the first system call or fault that ends differently in the two runs. */
    static Optional<Parting> of(List<Call> failing, List<Call> passing, boolean neverEnds, Helpers helpers) {
        List<Call> unmatched = new ArrayList<>(passing);
        for (Call ours : failing) {
            Optional<Call> theirs = unmatched.stream()
                    .filter(each -> each.entry == ours.entry && each.site == ours.site)
                    .findFirst();
            theirs.ifPresent(unmatched::remove);
            boolean isFault = ours.entry < 0;
            if (theirs.isPresent() && (!ours.endsLike(theirs.get()) || (neverEnds && isFault))) {
                return within(ours, theirs.get(), helpers);
            }
        }
        return Optional.empty();
    }

    /** A difference in the result comes from the last callee whose result differs, or else from the first branch. */
    private static Optional<Parting> within(Call ours, Call theirs, Helpers helpers) {
        List<Meeting> meetings = align(ours.steps, theirs.steps);
        return byResult(meetings, helpers).or(() -> first(meetings, helpers));
    }

    private static Optional<Parting> byResult(List<Meeting> meetings, Helpers helpers) {
        for (int i = meetings.size() - 1; i >= 0; i--) {
            Call callee = meetings.get(i).ours;
            Call twin = meetings.get(i).theirs;
            if (callee == null || twin == null || !matters(callee, twin)) {
                continue;
            } else if (isLookup(callee, twin)) {
                long pc = meetings.stream()
                        .skip(i)
                        .filter(later -> later.ours == null)
                        .findFirst()
                        .orElse(meetings.get(i))
                        .pc;
                return Optional.of(new Parting(pc, Optional.of(callee)));
            }
            Optional<Parting> inside = within(callee, twin, helpers);
            if (inside.isPresent()) {
                return inside;
            }
        }
        // A result may also travel through memory, as that of a system call does.
        return meetings.stream()
                .flatMap(meeting -> byResult(inside(meeting, helpers), helpers).stream())
                .findFirst();
    }

    private static List<Meeting> inside(Meeting meeting, Helpers helpers) {
        return meeting.ours == null
                        || meeting.theirs == null
                        || helpers.isHelper(helpers.functionAt(meeting.ours.entry))
                ? List.of()
                : align(meeting.ours.steps, meeting.theirs.steps);
    }

    private static boolean matters(Call ours, Call theirs) {
        boolean isUsed = ours.isResultUsed() || theirs.isResultUsed() || ours.hasReturned != theirs.hasReturned;
        return isUsed && !ours.endsLike(theirs);
    }

    private static boolean isLookup(Call ours, Call theirs) {
        return ours.hasReturned
                && theirs.hasReturned
                && !ours.writesPages
                && !theirs.writesPages
                && Math.min(ours.result, theirs.result) == 0
                && Math.max(ours.result, theirs.result) >= Board.RAM;
    }

    private static Optional<Parting> first(List<Meeting> meetings, Helpers helpers) {
        return meetings.stream()
                .flatMap(meeting -> meeting.ours == null
                        ? Stream.of(new Parting(meeting.pc, Optional.empty()))
                        : first(inside(meeting, helpers), helpers).stream())
                .findFirst();
    }

    private static List<Meeting> align(List<Call.Step> ours, List<Call.Step> theirs) {
        List<Meeting> meetings = new ArrayList<>();
        for (int i = 0, j = 0; i < ours.size() && j < theirs.size(); i++, j++) {
            int distance = 0;
            int skipped = 0;
            // The nearest pair of steps at one address is where the two ways join again.
            while (!isAtOnePlace(ours, i + skipped, theirs, j + distance - skipped)) {
                skipped = skipped < distance ? skipped + 1 : 0;
                if (skipped == 0 && ++distance > FARTHEST_REJOIN) {
                    return meetings;
                }
            }
            i += skipped;
            j += distance - skipped;
            Call.Step step = ours.get(i);
            if (step.callee() != null || step.isTaken() != theirs.get(j).isTaken()) {
                meetings.add(new Meeting(step.pc(), step.callee(), theirs.get(j).callee()));
            }
        }
        return meetings;
    }

    private static boolean isAtOnePlace(List<Call.Step> ours, int i, List<Call.Step> theirs, int j) {
        return i < ours.size()
                && j < theirs.size()
                && ours.get(i).pc() == theirs.get(j).pc();
    }
}
