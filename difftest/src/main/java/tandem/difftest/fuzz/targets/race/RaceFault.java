package tandem.difftest.fuzz.targets.race;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.FindingFile;

/**
 * Harm that processes on several harts came to. It is a race only if its schedule needs a switch.
 *
 * @param harmSubject what tells harms of one kind apart
 * @param story who did what to which word, line by line
 * @param mark the instruction of the first switch in its recording, once QEMU has confirmed it
 */
public record RaceFault(
        String name,
        RaceCase raceCase,
        String kind,
        String harmSubject,
        String summary,
        List<String> story,
        @JsonSetter(nulls = Nulls.SET) @Nullable Diagnosis diagnosis,
        long mark)
        implements Fault {

    /** Races in one function are taken for one bug, whatever harm they do. */
    static RaceFault of(RaceCase raceCase, Harm harm, List<String> story, Optional<Diagnosis> place) {
        String function = place.map(each -> each.place().function()).orElse("");
        String name = raceCase.switches() > 0 && place.isPresent()
                ? Fault.nameOf("race", function)
                : Fault.nameOf("bug", harm.kind() + harm.subject() + function);
        return new RaceFault(
                name, raceCase, harm.kind(), harm.subject(), harm.sentence(), story, place.orElse(null), 0);
    }

    RaceFault markedAt(long index) {
        return new RaceFault(name, raceCase, kind, harmSubject, summary, story, diagnosis, index);
    }

    boolean isHarm(String otherKind, String otherSubject) {
        return kind.equals(otherKind) && harmSubject.equals(otherSubject);
    }

    private boolean isRace() {
        return raceCase.switches() > 0 && !needsLockstep();
    }

    @Override
    public String subject() {
        return isRace() ? "race" : harmSubject;
    }

    @Override
    public String title() {
        int switches = raceCase.switches();
        return isRace()
                ? "%s, in a race with %s".formatted(kind, switches == 1 ? "one switch" : switches + " switches")
                : "%s, with %d processes"
                        .formatted(kind, raceCase.program().processes().size());
    }

    @Override
    public List<String> listing() {
        return raceCase.program().lines();
    }

    @Override
    public int operations() {
        return raceCase.program().length();
    }

    /** Harm that needs no race gives way to another target's finding of it, which has a C file. */
    @Override
    public boolean isExplainedBy(Fault known) {
        if (known instanceof RaceFault) {
            return name.equals(known.name());
        }
        boolean isSameHarm = isHarm(Harm.PANIC, known.subject())
                || kind.equals(Harm.LEAK)
                || (diagnosis != null && functionOf(known).equals(functionOf(this)));
        return isProvisional() && !known.isWarning() && kind.equals(known.kind()) && isSameHarm;
    }

    private static Optional<String> functionOf(Fault fault) {
        return fault.place().map(each -> each.place().function());
    }

    @Override
    public Map<FindingFile, byte[]> files() {
        return Map.of(FindingFile.CASE, raceCase.bytes());
    }

    @Override
    public Optional<Diagnosis> place() {
        return Optional.ofNullable(diagnosis);
    }

    @Override
    public Map<String, Object> fields() {
        return Map.of("switches", raceCase.switches(), "story", story, "circumstances", List.of(), "at", mark);
    }

    @Override
    public Optional<String> commandToSee(Map<FindingFile, Path> files) {
        return Optional.ofNullable(files.get(FindingFile.RECORDING))
                .map(recording -> "tandem debug %s --at %d".formatted(recording, mark));
    }

    @Override
    public boolean isProvisional() {
        return raceCase.switches() == 0 && !needsLockstep();
    }

    @Override
    public boolean needsLockstep() {
        return kind.equals(Harm.DIVERGENCE);
    }
}
