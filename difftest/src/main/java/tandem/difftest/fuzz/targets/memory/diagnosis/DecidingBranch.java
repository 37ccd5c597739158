package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.emulator.machine.Board;

/**
 * The branch at which the kernel handles an operation differently in a run that fails and in one that passes.
 *
 * @param lookup the call that gave null in one run and a pointer in the other, if the branch is on that
 */
record DecidingBranch(long pc, Optional<Call> lookup) {
    private static final int FARTHEST_REJOIN = 400;

    /** A call that both runs made from one place, or a branch that they took differently. */
    private record CommonStep(
            long pc, @Nullable Call ours, @Nullable Call theirs) {}

    /** In the first system call or fault that ends differently in the two runs. */
    static Optional<DecidingBranch> of(
            List<Call> failing, List<Call> passing, boolean neverEnds, Attribution attribution) {
        List<Call> unmatched = new ArrayList<>(passing);
        for (Call ours : failing) {
            Optional<Call> theirs = unmatched.stream()
                    .filter(each -> each.entry == ours.entry && each.site == ours.site)
                    .findFirst();
            theirs.ifPresent(unmatched::remove);
            if (theirs.isPresent() && (!ours.endsLike(theirs.get()) || (neverEnds && ours.isFault()))) {
                return within(ours, theirs.get(), attribution);
            }
        }
        return Optional.empty();
    }

    /** A difference in the result comes from the last callee whose result differs, or else from the first branch. */
    private static Optional<DecidingBranch> within(Call ours, Call theirs, Attribution attribution) {
        List<CommonStep> common = align(ours.steps, theirs.steps);
        return byResult(common, attribution).or(() -> first(common, attribution));
    }

    private static Optional<DecidingBranch> byResult(List<CommonStep> common, Attribution attribution) {
        for (int i = common.size() - 1; i >= 0; i--) {
            Call callee = common.get(i).ours;
            Call other = common.get(i).theirs;
            if (callee == null || other == null || !matters(callee, other)) {
                continue;
            } else if (isLookup(callee, other) && !failsInChangedCode(callee, attribution)) {
                long pc = common.stream()
                        .skip(i)
                        .filter(later -> later.ours == null)
                        .findFirst()
                        .orElse(common.get(i))
                        .pc;
                return Optional.of(new DecidingBranch(pc, Optional.of(callee)));
            }
            Optional<DecidingBranch> inside = within(callee, other, attribution);
            if (inside.isPresent()) {
                return inside;
            }
        }
        // A result may also travel through memory, as that of a system call does.
        return common.stream()
                .flatMap(step -> byResult(inside(step, attribution), attribution).stream())
                .findFirst();
    }

    private static List<CommonStep> inside(CommonStep step, Attribution attribution) {
        return step.ours == null || step.theirs == null || attribution.isUnchangedHelperAt(step.ours.entry)
                ? List.of()
                : align(step.ours.steps, step.theirs.steps);
    }

    /** A lookup that the student has changed may be wrong to find nothing. */
    private static boolean failsInChangedCode(Call lookup, Attribution attribution) {
        return lookup.result == 0 && lookup.steps.stream().anyMatch(step -> attribution.isChanged(step.pc()));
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

    private static Optional<DecidingBranch> first(List<CommonStep> common, Attribution attribution) {
        return common.stream()
                .flatMap(step -> step.ours == null
                        ? Stream.of(new DecidingBranch(step.pc, Optional.empty()))
                        : first(inside(step, attribution), attribution).stream())
                .findFirst();
    }

    private static List<CommonStep> align(List<Call.Step> ours, List<Call.Step> theirs) {
        List<CommonStep> common = new ArrayList<>();
        for (int i = 0, j = 0; i < ours.size() && j < theirs.size(); i++, j++) {
            int distance = 0;
            int skipped = 0;
            // The nearest pair of steps at one address is where the two ways join again.
            while (!isAtOnePlace(ours, i + skipped, theirs, j + distance - skipped)) {
                skipped = skipped < distance ? skipped + 1 : 0;
                if (skipped == 0 && ++distance > FARTHEST_REJOIN) {
                    return common;
                }
            }
            i += skipped;
            j += distance - skipped;
            Call.Step step = ours.get(i);
            if (step.callee() != null || step.isTaken() != theirs.get(j).isTaken()) {
                common.add(
                        new CommonStep(step.pc(), step.callee(), theirs.get(j).callee()));
            }
        }
        return common;
    }

    private static boolean isAtOnePlace(List<Call.Step> ours, int i, List<Call.Step> theirs, int j) {
        return i < ours.size()
                && j < theirs.size()
                && ours.get(i).pc() == theirs.get(j).pc();
    }
}
