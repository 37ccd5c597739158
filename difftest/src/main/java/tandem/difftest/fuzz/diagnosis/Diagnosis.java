package tandem.difftest.fuzz.diagnosis;

import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.SourceLine;

/**
 * Where in the kernel to look for the cause of a finding.
 *
 * @param reason what happened there, in sentences
 * @param related other places that had a part in it, each as a line
 * @param isWeak whether the place is no more than a good guess
 * @param cause a key that findings of one line share if the evidence shows them to be one bug, or else empty
 */
public record Diagnosis(CodeLocation place, String reason, List<String> related, boolean isWeak, String cause) {
    public Diagnosis(CodeLocation place, String reason) {
        this(place, reason, List.of(), false, "");
    }

    /** Such as "kernel/vm.c:412 in copyin". */
    public String where() {
        return place.line().isPresent() ? place.fileAndLine() + " in " + place.function() : place.address();
    }

    public String text() {
        return place.line().map(SourceLine::text).orElse("");
    }

    /** With one more sentence. */
    public Diagnosis withRemark(String sentence) {
        return new Diagnosis(place, reason + " " + sentence, related, isWeak, cause);
    }

    public Diagnosis withCause(String key) {
        return new Diagnosis(place, reason, related, isWeak, key);
    }

    /** The role is a phrase such as "allocated". */
    public Diagnosis withRelated(String role, CodeLocation other) {
        return new Diagnosis(place, reason, plus(Stream.of(role + " at " + other.withText())), isWeak, cause);
    }

    /** Says that the evidence is weak, and lists the calls that led to the place, the innermost first. */
    public Diagnosis asWeak(List<CodeLocation> callers) {
        return new Diagnosis(
                place,
                reason + " The evidence for this line is weak, so read its callers too.",
                plus(callers.stream().map(caller -> "called from " + caller.withText())),
                true,
                "");
    }

    private List<String> plus(Stream<String> lines) {
        return Stream.concat(related.stream(), lines).toList();
    }
}
