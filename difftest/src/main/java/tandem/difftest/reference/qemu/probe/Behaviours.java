package tandem.difftest.reference.qemu.probe;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Hex;

/**
 * What a hart's answers add up to.
 *
 * @param unexplained a clause for each probe whose answer was none of the documented ones. Its traits are those of the
 *     named profile that is nearest in the rest.
 */
public record Behaviours(Profile profile, List<String> unexplained) {
    /** The answers are by subject. A probe that hung or ended the hart has none. */
    public static Behaviours of(List<Probe> probes, Map<String, Long> answers) {
        Set<Trait> found = EnumSet.noneOf(Trait.class);
        Set<Trait> open = EnumSet.allOf(Trait.class);
        List<String> unexplained = new ArrayList<>();
        for (Probe probe : probes) {
            Optional<Long> answer = Optional.ofNullable(answers.get(probe.subject()));
            Optional<Set<Trait>> traits = answer.flatMap(probe::interpret);
            if (traits.isPresent()) {
                found.addAll(traits.get());
                probe.traits().forEach(open::remove);
            } else {
                unexplained.add(probe.subject() + " gave " + answer.map(Hex::of).orElse("no answer"));
            }
        }
        open.retainAll(Profile.of(found).nearest().traits());
        found.addAll(open);
        return new Behaviours(Profile.of(found), List.copyOf(unexplained));
    }

    /** What to tell the user of {@code hart}, if anything is unexplained. */
    public Optional<String> warning(String hart) {
        return unexplained.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        hart + " behaves in a way that the emulator does not know: " + String.join("; ", unexplained)
                                + ". A guest that depends on that may diverge through no fault of its own.");
    }
}
