package tandem.difftest.fuzz.engine;

import java.util.List;
import java.util.stream.Stream;

/**
 * What one command has to say of a campaign, besides what the folder holds.
 *
 * @param gaps a sentence on each reason why the campaign cannot pass
 */
public record Sitting(boolean isResumed, List<String> notes, List<String> gaps) {
    public Sitting withNote(String note) {
        return new Sitting(
                isResumed, Stream.concat(notes.stream(), Stream.of(note)).toList(), gaps);
    }

    public Sitting withGap(String gap) {
        return new Sitting(
                isResumed, notes, Stream.concat(gaps.stream(), Stream.of(gap)).toList());
    }
}
