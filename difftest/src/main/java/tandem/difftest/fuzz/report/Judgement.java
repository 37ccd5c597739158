package tandem.difftest.fuzz.report;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import tandem.difftest.fuzz.campaign.Summary;
import tandem.difftest.fuzz.finding.Finding;
import tandem.difftest.fuzz.finding.Scenario;
import tandem.difftest.io.Text;
import tandem.difftest.verdict.Verdict;

/**
 * What findings come to.
 *
 * @param reported those that QEMU confirmed, errors first
 * @param notes with a word on each of the others
 */
public record Judgement(Verdict verdict, List<Finding> reported, List<String> notes) {
    /** Warnings fail only if {@code isStrict}. What QEMU has not confirmed neither fails nor passes. */
    public static Judgement of(List<Finding> findings, List<String> notes, boolean hasRun, boolean isStrict) {
        List<Finding> reported = findings.stream()
                .filter(finding -> finding.confirmation().isConfirmed())
                .sorted(Comparator.comparing(finding -> finding.violation().isWarning()))
                .toList();
        Verdict verdict = hasRun ? Verdict.PASS : Verdict.UNDECIDED;
        List<String> allNotes = new ArrayList<>(notes);
        for (Finding finding : findings) {
            boolean isConfirmed = finding.confirmation().isConfirmed();
            if (isStrict || !finding.violation().isWarning()) {
                verdict = verdict.and(isConfirmed ? Verdict.FAIL : Verdict.UNDECIDED);
            }
            if (!isConfirmed) {
                allNotes.add("Seen on the emulator, but %s: %s The program: %s"
                        .formatted(
                                finding.confirmation().phrase(),
                                finding.violation().summary(),
                                String.join(" ", Scenario.plain(finding))));
            }
        }
        return new Judgement(verdict, reported, allNotes);
    }

    public static Judgement of(Summary summary, boolean isStrict) {
        return of(summary.findings(), summary.notes(), summary.total().programs() > 0, isStrict);
    }

    /** Such as "2 errors and 1 warning". */
    public String count() {
        long warnings = reported.stream()
                .filter(finding -> finding.violation().isWarning())
                .count();
        return reported.isEmpty()
                ? "no findings"
                : Text.count(reported.size() - warnings, "error") + " and " + Text.count(warnings, "warning");
    }
}
