package tandem.difftest.reference.commitlog;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Mistake;
import tandem.difftest.trace.verdict.Mistake.Scope;
import tandem.difftest.trace.verdict.MistakeGroup;

/** The mistakes of one run, grouped by cause in the order in which each first showed. */
final class MistakeList {
    /** For so many instructions, a hart that has gone another way may hold state that no line has shown. */
    private static final long AFTERMATH = 10_000;

    private final Map<String, Integer> numbers = new HashMap<>();
    private final List<MistakeGroup> groups = new ArrayList<>();
    /** For each group, the index of the instruction at its latest divergence. */
    private final List<Long> latest = new ArrayList<>();

    void add(Mistake mistake, Divergence divergence, long line) {
        Integer known = numbers.putIfAbsent(mistake.cause(), groups.size());
        if (known == null) {
            List<Integer> sources = IntStream.range(0, groups.size())
                    .filter(earlier -> mayLeadTo(earlier, mistake, divergence.index(), line))
                    .mapToObj(earlier -> earlier + 1)
                    .toList();
            groups.add(new MistakeGroup(mistake, divergence, line, 1, sources));
            latest.add(divergence.index());
        } else {
            groups.set(known, groups.get(known).onceMore());
            latest.set(known, divergence.index());
        }
    }

    /**
     * A wrong register is taken over whole, and so leads to nothing. Of memory and the CSRs, only the part that a line
     * shows can be taken over, and the rest may show later.
     */
    private boolean mayLeadTo(int earlier, Mistake later, long index, long line) {
        MistakeGroup group = groups.get(earlier);
        boolean isRecent = index - latest.get(earlier) < AFTERMATH;
        return group.line() != line
                && switch (group.mistake().scope()) {
                    case REGISTER -> false;
                    case CSR -> isRecent && (later.scope() == Scope.CSR || later.scope() == Scope.FLOW);
                    case MEMORY -> later.scope() == Scope.MEMORY;
                    case FLOW -> isRecent;
                };
    }

    List<MistakeGroup> groups() {
        return List.copyOf(groups);
    }

    int size() {
        return groups.size();
    }
}
