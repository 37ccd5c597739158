package tandem.difftest.fuzz.targets.isa;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.ShrinkingDistance;

/** Tells jqwik which programs are simpler than this one: those with runs of its snippets left out. */
record ShrinkableSnippets<C>(List<Snippet> program, Function<List<Snippet>, C> maker) implements Shrinkable<C> {
    @Override
    public C value() {
        return maker.apply(program);
    }

    /** From the shortest to the longest. One that locks PMP rules ends its QEMU, so those go last. */
    @Override
    public Stream<Shrinkable<C>> shrink() {
        Set<List<Snippet>> all = new LinkedHashSet<>();
        program.forEach(snippet -> all.add(List.of(snippet)));
        for (int gap = Math.max(1, program.size() / 2); gap > 0; gap /= 2) {
            for (int start = 0; start < program.size(); start += gap) {
                List<Snippet> rest = new ArrayList<>(program);
                rest.subList(start, Math.min(start + gap, rest.size())).clear();
                all.add(rest);
            }
        }
        all.remove(program);
        return all.stream()
                .sorted(Comparator.comparing(each -> each.stream().anyMatch(Snippet::locksPmp)))
                .map(each -> new ShrinkableSnippets<>(each, maker));
    }

    @Override
    public ShrinkingDistance distance() {
        return ShrinkingDistance.of(program.size());
    }
}
