package tandem.difftest.fuzz.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.trace.verdict.Verdict;

/**
 * What a campaign or a replay comes to.
 *
 * @param reported the findings that QEMU bears out, or has yet to be asked about
 * @param gaps a sentence on each thing that stands in the way of a pass, and is no finding
 */
public record FuzzVerdict(Verdict verdict, List<Finding> reported, List<String> notes, List<String> gaps) {
    /** Warnings fail only if {@code isStrict}. What QEMU does not bear out neither fails nor passes. */
    static FuzzVerdict of(List<Finding> findings, List<String> notes, List<String> gaps, boolean isStrict) {
        Verdict verdict = gaps.isEmpty() ? Verdict.PASS : Verdict.UNDECIDED;
        List<Finding> reported = new ArrayList<>();
        List<String> allNotes = new ArrayList<>(notes);
        for (Finding finding : findings) {
            Fault fault = finding.fault();
            boolean isReported = finding.confirmation().isReported();
            if (isStrict || !fault.isWarning()) {
                verdict = verdict.and(isReported ? Verdict.FAIL : Verdict.UNDECIDED);
            }
            if (isReported) {
                reported.add(finding);
            } else {
                allNotes.add("Seen on the emulator, but %s (%s): %s The program:%s"
                        .formatted(
                                finding.confirmation().phrase(),
                                fault.name(),
                                fault.summary(),
                                Stream.concat(fault.listing().stream(), fault.story().stream())
                                        .map(line -> "\n  " + line)
                                        .collect(Collectors.joining())));
            }
        }
        allNotes.addAll(gaps);
        return new FuzzVerdict(verdict, reported, allNotes, gaps);
    }

    /**
     * The verdict on a campaign, which passes only if it has covered its goal.
     *
     * @param sitting what the latest command has to add
     */
    public static FuzzVerdict of(CampaignState state, Sitting sitting, boolean isStrict, boolean showsHazards) {
        List<String> notes = Stream.concat(
                        sitting.notes().stream(),
                        state.parts().stream()
                                .flatMap(part -> Stream.concat(
                                        part.notes().stream(),
                                        part.tally().hazards().stream().filter(hazard -> showsHazards))))
                .distinct()
                .toList();
        List<String> gaps = new ArrayList<>(sitting.gaps());
        FuzzVerdict soFar = of(state.findings(), notes, gaps, isStrict);
        // A campaign that has failed or broken off need not explain why it does not pass.
        if (soFar.verdict != Verdict.FAIL && gaps.isEmpty()) {
            gaps.addAll(state.shortfalls());
        }
        return of(state.findings(), notes, gaps, isStrict);
    }

    public List<Bug> bugs() {
        return Bug.of(reported);
    }

    /** The bugs that the handout has too, or else the others. */
    public List<Bug> bugs(boolean areInHandout) {
        return bugs().stream().filter(bug -> bug.isInHandout() == areInHandout).toList();
    }
}
