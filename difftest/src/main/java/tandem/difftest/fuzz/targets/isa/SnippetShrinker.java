package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Shrinks a program that diverges by leaving snippets out. jqwik would try one candidate at a time, and starting QEMU
 * costs more than a hundred programs do; here the candidates of a round share one.
 */
final class SnippetShrinker {
    private SnippetShrinker() {}

    /** The fewest of its snippets that diverge, as far as leaving out runs of them finds. */
    static List<Snippet> shrink(List<Snippet> program, BatchRunner runner) {
        List<Snippet> best = program;
        while (!runner.control().isOutOfTime()) {
            Optional<List<Snippet>> smaller = firstToDiverge(candidates(best), runner);
            if (smaller.isEmpty()) {
                break;
            }
            best = smaller.get();
        }
        return best;
    }

    /** From the shortest to the longest. */
    private static List<List<Snippet>> candidates(List<Snippet> program) {
        Set<List<Snippet>> all = new LinkedHashSet<>();
        program.forEach(snippet -> all.add(List.of(snippet)));
        for (int gap = program.size() / 2; gap > 0; gap /= 2) {
            for (int start = 0; start < program.size(); start += gap) {
                List<Snippet> rest = new ArrayList<>(program);
                rest.subList(start, Math.min(start + gap, rest.size())).clear();
                all.add(rest);
            }
        }
        all.remove(program);
        // One that locks ends its run, so those go last.
        return all.stream()
                .sorted(Comparator.comparing(each -> each.stream().anyMatch(Snippet::locksPmp)))
                .toList();
    }

    private static Optional<List<Snippet>> firstToDiverge(List<List<Snippet>> candidates, BatchRunner runner) {
        for (int done = 0; done < candidates.size(); ) {
            BatchRunner.Result result = runner.run(candidates.subList(done, candidates.size()));
            done += Math.max(1, result.begun());
            if (result.outcome().divergence().isPresent()) {
                return Optional.of(candidates.get(done - 1));
            }
        }
        return Optional.empty();
    }
}
