package tandem.difftest.lockstep;

import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Fault;
import tandem.emulator.machine.Machine;

/** A request to plant one fault in the emulator, written {@code KIND@N}. The checker never sees it. */
public record FaultInjection(Fault.Kind kind, long from) {
    private static final Pattern SYNTAX = Pattern.compile("([a-z]+)@(\\d{1,18})");

    public static FaultInjection parse(String text) {
        Matcher parts = SYNTAX.matcher(text.toLowerCase(Locale.ROOT).replaceAll("[,_]", ""));
        for (Fault.Kind kind : Fault.Kind.values()) {
            if (parts.matches() && parts.group(1).equals(kind.toString())) {
                return new FaultInjection(kind, Long.parseLong(parts.group(2)));
            }
        }
        String kinds = Arrays.stream(Fault.Kind.values()).map(Object::toString).collect(Collectors.joining(", "));
        throw new BadInputException("'" + text + "' is not KIND@N, such as result@100000; the kinds are " + kinds);
    }

    public Fault plantIn(Machine machine) {
        Fault fault = new Fault(kind, from);
        machine.plant(fault);
        return fault;
    }

    @Override
    public String toString() {
        return kind + "@" + from;
    }
}
