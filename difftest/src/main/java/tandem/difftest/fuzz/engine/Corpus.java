package tandem.difftest.fuzz.engine;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BinaryOperator;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.RandomGenerator;

/**
 * The cases that reached new code, and the source of further ones. Case N follows from the seed, N, and the entries
 * more than {@link #LAG} before it. So that many can run at once, and the number of cores changes nothing.
 */
final class Corpus<C> {
    static final int LAG = 256;

    /** One case in this many is an edit of an entry. The rest are new. */
    private static final int EDIT_ODDS = 3;

    private final long stream;
    private final List<Entry<C>> entries;
    private final List<Arbitrary<C>> first;
    private final RandomGenerator<C> fresh;
    private final Optional<RandomGenerator<BinaryOperator<C>>> edits;

    /** A case, its number in the campaign, and what it cost. */
    record Entry<C>(long number, long instructions, C program) {}

    /** Call it in a jqwik session. */
    Corpus(Target<C, ?> target, Part part, List<Entry<C>> entries) {
        this.first = target.firstCases();
        this.fresh = target.cases().generator(1);
        this.edits = target.edits().map(arbitrary -> arbitrary.generator(1));
        this.stream = scrambled(scrambled(part.seed()) + part.shard().number());
        this.entries = new ArrayList<>(entries);
    }

    /** Neighbouring seeds would start {@link Random} off alike. */
    private static long scrambled(long seed) {
        return new SplittableRandom(seed).nextLong();
    }

    void add(Entry<C> entry) {
        entries.add(entry);
    }

    List<Entry<C>> entries() {
        return List.copyOf(entries);
    }

    C generate(long number) {
        Random random = new Random(scrambled(stream + number));
        if (number < first.size()) {
            return first.get((int) number).generator(1).next(random).value();
        }
        int known = entries.size();
        while (known > 0 && entries.get(known - 1).number > number - LAG) {
            known--;
        }
        if (known == 0 || edits.isEmpty() || random.nextInt(EDIT_ODDS) != 0) {
            return fresh.next(random).value();
        }
        return edits.get().next(random).value().apply(pick(known, random), pick(known, random));
    }

    /** The cheapest of three: costly cases reach the most code, and would otherwise take all the time. */
    private C pick(int known, Random random) {
        return random.ints(3, 0, known)
                .mapToObj(entries::get)
                .min(Comparator.comparingLong(Entry::instructions))
                .orElseThrow()
                .program;
    }
}
