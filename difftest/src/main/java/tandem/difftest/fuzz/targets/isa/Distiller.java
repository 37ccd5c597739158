package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Keeps the few programs of a campaign that between them meet most of the situations that all of them met. */
final class Distiller {
    private static final int MOST_PROGRAMS = 300;

    /** What translated code does is not watched, so this many programs with loops are kept on trust. */
    private static final int LOOPING_PROGRAMS = 40;

    private final Set<List<Object>> seen = new HashSet<>();
    private final List<Candidate> candidates = new ArrayList<>();
    private final List<List<Snippet>> looping = new ArrayList<>();
    private Candidate locking = new Candidate(List.of(), Set.of());

    private record Candidate(List<Snippet> program, Set<List<Object>> features) {}

    synchronized void offer(List<Snippet> program, Set<List<Object>> features) {
        if (program.stream().anyMatch(Snippet::locksPmp)) {
            locking = features.size() > locking.features.size() ? new Candidate(program, features) : locking;
        } else if (program.stream().anyMatch(snippet -> snippet.nature() == Snippet.Nature.LOOPS)) {
            if (looping.size() < LOOPING_PROGRAMS) {
                looping.add(program);
            }
        } else if (seen.addAll(features)) {
            candidates.add(new Candidate(program, features));
        }
    }

    /** Each next one is that which adds most. One that locks PMP rules comes last. */
    synchronized List<List<Snippet>> programs() {
        List<List<Snippet>> chosen = new ArrayList<>();
        List<Candidate> rest = candidates.stream()
                .map(each -> new Candidate(each.program, new HashSet<>(each.features)))
                .collect(Collectors.toCollection(ArrayList::new));
        while (!rest.isEmpty() && chosen.size() + looping.size() + 1 < MOST_PROGRAMS) {
            Candidate best = Collections.max(rest, Comparator.comparingInt(each -> each.features.size()));
            List<List<Object>> added = List.copyOf(best.features);
            chosen.add(best.program);
            rest.forEach(each -> added.forEach(each.features::remove));
            rest.removeIf(each -> each.features.isEmpty());
        }
        chosen.addAll(looping);
        chosen.add(locking.program);
        return chosen;
    }
}
