package tandem.difftest.reference.commitlog;

import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;

/** What the specification leaves to a hart's maker, and a log cannot always show. */
public enum HartChoice {
    ZERO_TVAL(profile -> profile.with(Trait.TVAL_MAY_BE_ZERO)),
    NO_PMP(profile -> profile.with(Trait.PMP_READS_ZERO, Trait.PMP_WITHOUT_RULES_ALLOWS_ALL)
            .without(Trait.PMP_STARTS_OPEN)),
    NO_PAGING(profile -> profile.with(Trait.NO_SV39).without(Trait.SV48, Trait.SV57)),
    NO_SV48(profile -> profile.without(Trait.SV48, Trait.SV57)),
    NO_SV57(profile -> profile.without(Trait.SV57)),
    MACHINE_ONLY(profile -> NO_PAGING.applyTo(profile).with(Trait.MACHINE_ONLY));

    @SuppressWarnings("ImmutableEnumChecker") // Each is a pure function.
    private final UnaryOperator<Profile> change;

    HartChoice(UnaryOperator<Profile> change) {
        this.change = change;
    }

    public static HartChoice named(String name) {
        return Stream.of(values())
                .filter(choice ->
                        choice.toString().equalsIgnoreCase(name.strip().replace('_', '-')))
                .findFirst()
                .orElseThrow(() -> new BadInputException("there is no choice '%s'; the choices are %s"
                        .formatted(
                                name,
                                Stream.of(values()).map(HartChoice::toString).collect(Collectors.joining(", ")))));
    }

    public Profile applyTo(Profile profile) {
        return change.apply(profile);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
