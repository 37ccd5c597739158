package tandem.difftest.fuzz.targets.race;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.zip.CRC32;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.finding.Confirmation;

/**
 * A race that does harm.
 *
 * @param story who did what to which word, line by line
 * @param mark the instruction of the first switch in its recording, once QEMU has confirmed it
 */
public record Race(
        RaceCase raceCase,
        String kind,
        String summary,
        List<String> story,
        Diagnosis place,
        double foundAfter,
        Confirmation confirmation,
        long mark) {
    /** Races in one function are taken for one bug. */
    public String name() {
        CRC32 hash = new CRC32();
        hash.update(place.place().function().getBytes(StandardCharsets.UTF_8));
        return "race%06x".formatted(hash.getValue() & 0xffffff);
    }

    public String title() {
        return "%s, in a race with %s"
                .formatted(
                        kind,
                        raceCase.schedule().switches().size() == 1
                                ? "one switch"
                                : raceCase.schedule().switches().size() + " switches");
    }

    Race with(Confirmation answer, long index) {
        return new Race(raceCase, kind, summary, story, place, foundAfter, answer, index);
    }
}
