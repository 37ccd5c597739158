package tandem.difftest.fuzz.diagnosis;

import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.SourceLine;

/**
 * Where in the kernel to look for a violation's cause.
 *
 * @param reason what happened there, as a clause such as "where walkaddr gave 0"
 * @param related other places that had a part in it, each as a line
 */
public record Diagnosis(CodeLocation place, String reason, List<String> related) {
    /** Such as "kernel/vm.c:412 in copyin". */
    public String where() {
        return place.line().isPresent() ? place.fileAndLine() + " in " + place.function() : place.address();
    }

    public String text() {
        return place.line().map(SourceLine::text).orElse("");
    }

    public Diagnosis with(String role, CodeLocation other) {
        return new Diagnosis(
                place,
                reason,
                Stream.concat(related.stream(), Stream.of(role + " at " + other.withText()))
                        .toList());
    }
}
