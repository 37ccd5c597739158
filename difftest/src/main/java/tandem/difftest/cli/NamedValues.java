package tandem.difftest.cli;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import tandem.emulator.BadInputException;

/** Reads a flag whose values are constants of an enum, under the names that users write. */
final class NamedValues {
    private NamedValues() {}

    /** Refuses a name that is unknown, and lists those that are known. */
    static <T extends Enum<T>> Set<T> of(String flag, List<String> names, T[] all) {
        String choices = Arrays.stream(all).map(String::valueOf).collect(Collectors.joining(", "));
        return names.stream()
                .map(name -> Arrays.stream(all)
                        .filter(value -> value.toString().equals(name))
                        .findFirst()
                        .orElseThrow(() -> new BadInputException(flag + " takes some of: " + choices)))
                .collect(Collectors.toCollection(TreeSet::new));
    }
}
