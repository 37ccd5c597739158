package tandem.difftest.fuzz.diagnosis;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.kernel.FunctionNames;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.isa.Behaviour;

/**
 * Which functions of a kernel call which. That tells its shared helpers, like walk and memset, from the code that uses
 * them. Inlined functions count as functions.
 */
public final class CallGraph {
    private static final int MANY_CALLERS = 3;

    private final CodeLocator locator;
    private final Map<String, Set<String>> callers = new HashMap<>();

    private final Map<String, String> files = new HashMap<>();

    private final Set<String> withControlFlow = new HashSet<>();

    private final Set<String> recursive = new HashSet<>();

    CallGraph(CodeLocator locator) {
        this.locator = locator;
        locator.code().sites().forEach(site -> {
            CodeLocation place = locator.inKernel(site.pc());
            place.source().forEach(line -> files.putIfAbsent(line.function(), line.file()));
            List<String> functions = unfold(place).map(CodeLocation::function).toList();
            if (site.instruction().isCall() || site.instruction().kind() == Behaviour.Kind.BRANCH) {
                withControlFlow.addAll(functions);
            }
            for (int inner = 0; inner + 1 < functions.size(); inner++) {
                add(functions.get(inner + 1), functions.get(inner));
            }
            locator.code().calleeOf(site).ifPresent(entry -> add(functions.get(0), functionAt(entry)));
        });
    }

    private void add(String caller, String callee) {
        if (caller.equals(callee)) {
            recursive.add(callee);
        } else {
            callers.computeIfAbsent(callee, name -> new HashSet<>()).add(caller);
        }
    }

    /** The function that starts here. */
    public String functionAt(long entry) {
        return unfold(locator.inKernel(entry))
                .reduce((inner, outer) -> outer)
                .orElseThrow()
                .function();
    }

    /** A place once for each function that was inlined there, the innermost first. */
    static Stream<CodeLocation> unfold(CodeLocation place) {
        int depth = place.source().size();
        return IntStream.range(0, Math.max(1, depth))
                .mapToObj(skipped -> new CodeLocation(
                        place.pc(),
                        place.symbol(),
                        place.program(),
                        place.source().subList(skipped, depth)));
    }

    /**
     * One that many call, or that walks a tree. In the file of one that many call, so is one that several files call,
     * and a part of either.
     */
    boolean isHelper(String function) {
        if (FunctionNames.isProcessOperation(function)) {
            return false;
        }
        Set<String> own = callersOf(function);
        return isShared(function)
                || recursive.contains(function)
                || (own.stream().allMatch(caller -> isBeside(caller, function))
                        && own.stream().anyMatch(this::isShared));
    }

    private boolean isShared(String function) {
        Set<String> own = callersOf(function);
        return own.size() >= MANY_CALLERS
                || (own.stream().filter(caller -> !isBeside(caller, function)).count() > 1
                        && callers.entrySet().stream()
                                .anyMatch(other ->
                                        other.getValue().size() >= MANY_CALLERS && isBeside(other.getKey(), function)));
    }

    private Set<String> callersOf(String function) {
        return callers.getOrDefault(function, Set.of());
    }

    private boolean isBeside(String one, String other) {
        return files.containsKey(one) && files.get(one).equals(files.get(other));
    }

    /** Whether it has no branch and no call, and so can only trust its arguments. */
    boolean isAccessor(String function) {
        return files.containsKey(function) && !withControlFlow.contains(function);
    }

    /** Whether it calls itself, as a function does that goes through a whole page table. */
    public boolean isRecursive(String function) {
        return recursive.contains(function);
    }

    /** Whether this is in a string function, in panic or in the allocator, which only do as they are told. */
    public boolean isLibrary(CodeLocation place) {
        return unfold(place)
                .map(CodeLocation::function)
                .anyMatch(name -> FunctionNames.isLibrary(name) || isBeside(name, FunctionNames.MEMSET));
    }
}
