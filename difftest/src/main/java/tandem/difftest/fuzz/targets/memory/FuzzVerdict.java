package tandem.difftest.fuzz.targets.memory;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import tandem.difftest.fuzz.targets.memory.finding.Bug;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.ScenarioSource;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.fuzz.targets.race.RaceSummary;
import tandem.difftest.trace.verdict.Verdict;

/**
 * What findings come to.
 *
 * @param reported those that QEMU bears out or has yet to be asked about, errors first
 * @param notes with a word on each of the others
 */
public record FuzzVerdict(Verdict verdict, List<Finding> reported, List<Race> races, List<String> notes) {
    /** Warnings fail only if {@code isStrict}. What QEMU does not bear out neither fails nor passes. */
    public static FuzzVerdict of(List<Finding> findings, List<String> notes, boolean hasRun, boolean isStrict) {
        List<Finding> reported = findings.stream()
                .filter(finding -> finding.confirmation().isReported())
                .sorted(Comparator.comparing(finding -> finding.violation().isWarning()))
                .toList();
        Verdict verdict = hasRun ? Verdict.PASS : Verdict.UNDECIDED;
        List<String> allNotes = new ArrayList<>(notes);
        for (Finding finding : findings) {
            boolean isReported = finding.confirmation().isReported();
            if (isStrict || !finding.violation().isWarning()) {
                verdict = verdict.and(isReported ? Verdict.FAIL : Verdict.UNDECIDED);
            }
            if (!isReported) {
                allNotes.add("Seen on the emulator, but %s: %s The program: %s"
                        .formatted(
                                finding.confirmation().phrase(),
                                finding.violation().summary(),
                                String.join(" ", ScenarioSource.plain(finding))));
            }
        }
        return new FuzzVerdict(verdict, reported, List.of(), allNotes);
    }

    /** A race that does harm is an error. One that only the emulator showed neither fails nor passes. */
    public FuzzVerdict with(RaceSummary search, boolean showsHazards) {
        Verdict all = verdict;
        List<String> more = new ArrayList<>(notes);
        for (Race race : search.races()) {
            all = all.and(race.confirmation().isReported() ? Verdict.FAIL : Verdict.UNDECIDED);
            if (!race.confirmation().isReported()) {
                more.add("A race was seen on the emulator alone, and QEMU could not repeat it (%s): %s\n  %s"
                        .formatted(race.name(), race.summary(), String.join("\n  ", race.story())));
            }
        }
        if (showsHazards) {
            more.addAll(search.hazards());
        }
        return new FuzzVerdict(
                all,
                reported,
                search.races().stream()
                        .filter(race -> race.confirmation().isReported())
                        .toList(),
                more);
    }

    public List<Bug> bugs() {
        return Bug.of(reported);
    }

    /** For a campaign that was cut short: what it found stands, but it cannot pass. */
    public FuzzVerdict cutShort(String cause) {
        List<String> more = new ArrayList<>(notes);
        more.add("The campaign was cut short: " + cause);
        return new FuzzVerdict(verdict.and(Verdict.UNDECIDED), reported, races, more);
    }

    public static FuzzVerdict of(CampaignSummary summary, boolean isStrict) {
        return of(summary.findings(), summary.notes(), summary.total().programs() > 0, isStrict);
    }
}
