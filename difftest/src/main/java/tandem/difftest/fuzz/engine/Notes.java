package tandem.difftest.fuzz.engine;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import tandem.difftest.trace.verdict.UndecidedException;

/** A target's notes for the user, each once. */
final class Notes {
    /** In one run, so many programs get a note on their trouble. */
    private static final int MOST_TROUBLES = 8;

    private final Set<String> all = new LinkedHashSet<>();
    private int troubles;

    void add(String note) {
        all.add(note);
    }

    /** For a program that Tandem could not carry through. That is no finding, and the campaign goes on. */
    void trouble(String note) {
        add(++troubles <= MOST_TROUBLES ? note : "More programs could not be run.");
    }

    static String ofUnconfirmed(Fault fault, UndecidedException cause) {
        return "The finding %s could not be tried on QEMU: %s.".formatted(fault.name(), cause.reason());
    }

    List<String> list() {
        return List.copyOf(all);
    }
}
