package tandem.difftest.fuzz.diagnosis;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * Tells a kernel's shared helpers, like walk and memset, from the code that uses them. A helper mostly does as it is
 * told, so the blame for its deed goes to a caller. Inlined functions count as functions.
 */
public final class Helpers {
    private static final int MANY_CALLERS = 3;
    private static final int MOST_PASSED = 3;
    private static final Pattern LIBRARY = Pattern.compile("(safe)?(mem|str)\\w{2,5}|panic|k(alloc|free)");

    private final CodeLocator locator;
    private final Map<String, Set<String>> callers = new HashMap<>();

    private final Map<String, String> files = new HashMap<>();

    private final Set<String> recursive = new HashSet<>();

    public Helpers(CodeLocator locator) {
        this.locator = locator;
        locator.code().sites().forEach(site -> {
            CodeLocation place = locator.inKernel(site.pc());
            place.source().forEach(line -> files.putIfAbsent(line.function(), line.file()));
            List<String> functions = unfold(place).map(CodeLocation::function).toList();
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
    private static Stream<CodeLocation> unfold(CodeLocation place) {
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
    public boolean isHelper(String function) {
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

    public boolean isLibrary(CodeLocation place) {
        return unfold(place)
                .map(CodeLocation::function)
                .anyMatch(name -> LIBRARY.matcher(name).matches() || isBeside(name, "memset"));
    }

    /** The innermost place that is not in the library. An access that goes wrong is its own function's fault. */
    public CodeLocation doer(List<CodeLocation> stack) {
        return outsideLibrary(stack).get(0);
    }

    /** The innermost place that is in no helper, unless that is too far out to know what it had them do. */
    public CodeLocation orderer(List<CodeLocation> stack) {
        List<CodeLocation> places = outsideLibrary(stack);
        Set<String> passed = new HashSet<>();
        for (CodeLocation place : places) {
            if (!isHelper(place.function()) || (passed.add(place.function()) && passed.size() > MOST_PASSED)) {
                return place;
            }
        }
        return places.get(0);
    }

    private List<CodeLocation> outsideLibrary(List<CodeLocation> stack) {
        List<CodeLocation> places = stack.stream()
                .dropWhile(this::isLibrary)
                .flatMap(Helpers::unfold)
                .toList();
        return places.isEmpty() ? stack : places;
    }
}
