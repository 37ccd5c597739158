package tandem.difftest.reference.commitlog;

import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Extension;

/**
 * What an emulator's author says of its hart.
 *
 * @param extensions empty if the author has not said
 */
public record HartDeclaration(Optional<Set<Extension>> extensions, List<HartChoice> choices) {
    public static final HartDeclaration NONE = new HartDeclaration(Optional.empty(), List.of());

    private static final String BASE = "rv64";
    private static final Map<String, Set<Extension>> GROUPS = Map.of(
            "g",
                    EnumSet.of(
                            Extension.I,
                            Extension.M,
                            Extension.A,
                            Extension.F,
                            Extension.D,
                            Extension.ZICSR,
                            Extension.ZIFENCEI),
            "b", EnumSet.of(Extension.ZBA, Extension.ZBB, Extension.ZBS));
    /** An ISA string may have these, and they change nothing: whether a hart has them is learnt from its log. */
    private static final List<String> LEARNT =
            List.of("s", "u", "zicntr", "zihpm", "zicclsm", "sstc", "svade", "svadu");

    /** Reads an ISA string, such as rv64gc or rv64ima_zicsr. */
    public static Set<Extension> parseIsa(String text) {
        String isa = text.strip().toLowerCase(Locale.ROOT);
        if (!isa.startsWith(BASE + "i") && !isa.startsWith(BASE + "g")) {
            throw new BadInputException(
                    "'" + text + "' is no ISA that Tandem can check: it must start with rv64i or rv64g");
        }
        Set<Extension> extensions = EnumSet.of(Extension.I);
        // A name is one letter, or else starts with z, x, or s after an underscore. A version may follow.
        Matcher names = Pattern.compile("((?:[zx]|(?<=_)s)[a-z0-9]+?(?=(?:\\d+p\\d+)?(?:_|$))|[^_])(?:\\d+p\\d+)?")
                .matcher(isa.substring(BASE.length()));
        while (names.find()) {
            extensions.addAll(named(names.group(1)));
        }
        if (extensions.contains(Extension.D) || extensions.contains(Extension.ZFA)) {
            extensions.add(Extension.F);
        }
        if (extensions.contains(Extension.F)) {
            extensions.add(Extension.ZICSR);
        }
        return extensions;
    }

    private static Set<Extension> named(String name) {
        Optional<Extension> one = Stream.of(Extension.values())
                .filter(each -> each.toString().equals(name))
                .findFirst();
        if (one.isEmpty() && !GROUPS.containsKey(name) && !LEARNT.contains(name)) {
            String known = Stream.of(
                            Stream.of(Extension.values()).map(Extension::toString),
                            GROUPS.keySet().stream().sorted(),
                            LEARNT.stream())
                    .flatMap(each -> each)
                    .collect(Collectors.joining(", "));
            throw new BadInputException(
                    "there is no extension '%s' that Tandem knows; it knows %s".formatted(name, known));
        }
        return one.map(Set::of).orElse(GROUPS.getOrDefault(name, Set.of()));
    }

    /** An ISA string that names each of them. */
    public static String isaOf(Set<Extension> extensions) {
        return extensions.stream()
                .sorted()
                .map(each -> (each.misaBit() == 0 ? "_" : "") + each)
                .collect(Collectors.joining("", BASE, ""));
    }

    public HartDeclaration with(HartChoice choice) {
        return new HartDeclaration(
                extensions,
                Stream.concat(choices.stream(), Stream.of(choice)).distinct().toList());
    }

    public HartDeclaration with(Set<Extension> others) {
        return new HartDeclaration(Optional.of(others), choices);
    }

    public Profile applyTo(Profile base) {
        Profile profile =
                extensions.map(wanted -> Equipment.withOnly(base, wanted)).orElse(base);
        for (HartChoice choice : choices) {
            profile = choice.applyTo(profile);
        }
        return profile;
    }

    /** As flags of a command, each after a space. */
    public String flags() {
        String listed = choices.stream().sorted().map(HartChoice::toString).collect(Collectors.joining(","));
        return extensions.map(each -> " --isa " + isaOf(each)).orElse("")
                + (choices.isEmpty() ? "" : " --choices " + listed);
    }
}
