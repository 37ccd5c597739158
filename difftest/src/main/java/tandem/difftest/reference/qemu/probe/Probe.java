package tandem.difftest.reference.qemu.probe;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Cause;

/**
 * A few instructions that leave an answer in a0, and what each documented answer means. They run as {@link
 * ProbeProgram} describes. The answers are written out here, and not asked of the emulator, so that a fault of the
 * emulator's cannot choose the profile that hides it.
 *
 * @param hasPmp whether it needs a hart with PMP, or one without
 */
public record Probe(String subject, String code, boolean hasPmp, List<Meaning> meanings) {
    /** The cause when nothing has trapped. */
    static final long NO_TRAP = -1;

    /** An answer, and the traits of a hart that gives it. */
    record Meaning(long answer, Set<Trait> traits) {}

    static Probe of(String subject, String code) {
        return new Probe(subject, code, true, List.of());
    }

    /** The answer is the cause of the first trap. */
    static Probe ofCause(String subject, String code) {
        return of(subject, code + "; addi a0, a1, 0");
    }

    /** The answer is how many of the instructions trap. */
    static Probe ofTraps(String subject, String code) {
        return of(subject, code + "; addi a0, a3, 0");
    }

    Probe withoutPmp() {
        return new Probe(subject, code, false, meanings);
    }

    Probe when(long answer, Trait... traits) {
        List<Meaning> more = new ArrayList<>(meanings);
        more.add(new Meaning(answer, Set.of(traits)));
        return new Probe(subject, code, hasPmp, List.copyOf(more));
    }

    Probe when(Cause answer, Trait... traits) {
        return when(answer.value(), traits);
    }

    /** Empty if the answer is none of the documented ones. */
    Optional<Set<Trait>> interpret(long answer) {
        return meanings.stream()
                .filter(meaning -> meaning.answer == answer)
                .map(Meaning::traits)
                .findFirst();
    }

    /** The traits that it can find. */
    public List<Trait> traits() {
        return meanings.stream().flatMap(meaning -> meaning.traits.stream()).toList();
    }
}
