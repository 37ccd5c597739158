package tandem.difftest.fuzz.diagnosis;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.handout.ChangedLines;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * Chooses the frame of a call stack that answers for what the innermost frame did. Code that differs from the handout
 * comes first. Failing that, a shared helper mostly does as it is told, so its caller is chosen. Stacks are listed from
 * the innermost frame outwards.
 */
public final class Attribution {
    /** Further out than this, a caller no longer knows what the helpers do for it. */
    private static final int MOST_HELPERS_PASSED = 3;

    private final CodeLocator locator;
    private final CallGraph graph;
    private final ChangedLines changes;
    private final Map<String, Integer> instructions = new HashMap<>();
    private final Map<String, Integer> changedInstructions = new HashMap<>();

    public Attribution(CodeLocator locator, ChangedLines changes) {
        this.locator = locator;
        this.graph = new CallGraph(locator);
        this.changes = changes;
        locator.code()
                .sites()
                .flatMap(site -> CallGraph.unfold(locator.inKernel(site.pc())))
                .forEach(place -> {
                    instructions.merge(place.function(), 1, Integer::sum);
                    if (isChanged(place)) {
                        changedInstructions.merge(place.function(), 1, Integer::sum);
                    }
                });
    }

    public CallGraph graph() {
        return graph;
    }

    /** False if there is no handout, or the kernel's code is the same as the handout's. */
    public boolean knowsChanges() {
        return !changedInstructions.isEmpty();
    }

    public boolean isChanged(CodeLocation place) {
        return place.line().filter(changes::contains).isPresent();
    }

    public boolean isChanged(long pc) {
        return isChanged(locator.inKernel(pc));
    }

    public boolean isInChangedFunction(CodeLocation place) {
        return changedInstructions.containsKey(place.function());
    }

    /** Whether many use it, and it is not mostly the student's own. */
    public boolean isHelper(String function) {
        boolean isMostlyChanged =
                2 * changedInstructions.getOrDefault(function, 0) > instructions.getOrDefault(function, 0);
        return graph.isHelper(function) && !isMostlyChanged;
    }

    public boolean isUnchangedHelperAt(long entry) {
        String function = graph.functionAt(entry);
        return graph.isHelper(function) && !changedInstructions.containsKey(function);
    }

    /** For an access that went wrong, which is the fault of the function that made it, if that is the student's. */
    public CodeLocation performer(List<CodeLocation> stack) {
        if (stack.size() > 1 && graph.isAccessor(stack.get(0).function()) && isChanged(stack.get(1))) {
            return stack.get(1);
        } else if (isChanged(stack.get(0))) {
            return stack.get(0);
        }
        CodeLocation innermost = outsideLibrary(stack).get(0);
        return isInChangedFunction(innermost) ? innermost : changedCode(stack).orElse(innermost);
    }

    /** For something that was done correctly, and should not have been asked for. */
    public CodeLocation requester(List<CodeLocation> stack) {
        return changedCode(stack).orElseGet(() -> firstOutsideHelpers(outsideLibrary(stack)));
    }

    /** The innermost changed line, outside helpers if possible. Or else the innermost function, if it changed. */
    public Optional<CodeLocation> changedCode(List<CodeLocation> stack) {
        List<CodeLocation> places = outsideLibrary(stack);
        List<CodeLocation> changed = places.stream().filter(this::isChanged).toList();
        return changed.stream()
                .filter(place -> !isHelper(place.function()))
                .findFirst()
                .or(() -> changed.stream().findFirst())
                .or(() -> Optional.of(places.get(0)).filter(this::isInChangedFunction));
    }

    private CodeLocation firstOutsideHelpers(List<CodeLocation> places) {
        Set<String> passed = new HashSet<>();
        for (CodeLocation place : places) {
            if (!isHelper(place.function()) || (passed.add(place.function()) && passed.size() > MOST_HELPERS_PASSED)) {
                return place;
            }
        }
        return places.get(0);
    }

    /** With a frame for each inlined function, and without the innermost frames that are in the library. */
    public List<CodeLocation> outsideLibrary(List<CodeLocation> stack) {
        List<CodeLocation> places = stack.stream()
                .dropWhile(graph::isLibrary)
                .flatMap(CallGraph::unfold)
                .toList();
        return places.isEmpty() ? stack : places;
    }
}
