package tandem.difftest.fuzz.targets.memory;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.BinaryOperator;
import net.jqwik.api.RandomGenerator;
import tandem.difftest.fuzz.engine.Shard;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramMix;

/**
 * The programs that reached new code, and the source of further ones. Program N follows from the seed, N, and the
 * entries more than {@link #LAG} before it. So that many can run at once, and the number of cores changes nothing.
 */
final class Corpus {
    static final int LAG = 256;

    /** One program in this many is an edit of an entry. The rest are new. */
    private static final int EDIT_ODDS = 3;

    private final long stream;
    private final List<Entry> entries;
    private final RandomGenerator<Program> fresh;
    private final RandomGenerator<BinaryOperator<Program>> edits;

    /** A program, its number in the campaign, and what it cost. */
    record Entry(long number, long instructions, Program program) {}

    Corpus(long seed, Shard shard, List<Entry> entries, ProgramMix mix) {
        this.fresh = mix.fresh().generator(1);
        this.edits = mix.edits().generator(1);
        this.stream = new SplittableRandom(new SplittableRandom(seed).nextLong() + shard.number()).nextLong();
        this.entries = new ArrayList<>(entries);
    }

    void add(Entry entry) {
        entries.add(entry);
    }

    List<Entry> entries() {
        return List.copyOf(entries);
    }

    Program program(long number) {
        Random random = new Random(new SplittableRandom(stream + number).nextLong());
        int known = entries.size();
        while (known > 0 && entries.get(known - 1).number > number - LAG) {
            known--;
        }
        if (known == 0 || random.nextInt(EDIT_ODDS) != 0) {
            return fresh.next(random).value();
        }
        return edits.next(random).value().apply(pick(known, random), pick(known, random));
    }

    /** The cheapest of three: costly programs reach the most code, and would otherwise take all the time. */
    private Program pick(int known, Random random) {
        return random.ints(3, 0, known)
                .mapToObj(entries::get)
                .min(Comparator.comparingLong(Entry::instructions))
                .orElseThrow()
                .program;
    }
}
