package tandem.difftest.report.text;

import java.util.List;
import java.util.stream.Collectors;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.MistakeGroup;

/** What another emulator's divergences mean, for a person at a terminal. */
public final class MistakeText {
    private MistakeText() {}

    /** A paragraph for each cause. */
    public static String of(List<MistakeGroup> groups) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < groups.size(); i++) {
            MistakeGroup group = groups.get(i);
            text.append(groups.size() > 1 ? (i + 1) + ". " : "")
                    .append(group.mistake().title())
                    .append('\n');
            text.append(FuzzText.wrapped(group.mistake().detail()));
            if (groups.size() > 1 || group.count() > 1) {
                text.append(FuzzText.wrapped(occurrences(group)));
            }
            text.append('\n');
        }
        return text.toString();
    }

    /** How often and where the mistake showed, and what may have led to it. */
    public static String occurrences(MistakeGroup group) {
        String sources = group.mayFollowFrom().stream().map(Object::toString).collect(Collectors.joining(" or "));
        return "It showed %s at instruction %s, at %s.%s"
                .formatted(
                        group.count() == 1 ? "once," : Text.count(group.count()) + " times, first",
                        Text.count(group.first().index()),
                        group.first().place(),
                        sources.isEmpty() ? "" : " It may be a consequence of " + sources + ".");
    }
}
