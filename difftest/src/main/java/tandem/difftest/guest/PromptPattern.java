package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What a shell's prompt looks like, for whoever has only the console to judge by. Colours do not count. */
public final class PromptPattern {
    static final String USUAL_TEXT = "$ ";

    /** That of every xv6 as it comes. */
    public static final PromptPattern USUAL = new PromptPattern(List.of(Pattern.quote(USUAL_TEXT)), "");

    private static final Pattern ESCAPES = Pattern.compile("\u001b\\[[0-9;?]*[ -/]*[@-~]|\r");
    private static final Pattern NUMBER = Pattern.compile("-?\\d+");
    private static final int LONGEST = 512;

    private final List<String> forms;
    private final Pattern ending;
    private final String lastBootLine;

    private PromptPattern(List<String> forms, String lastBootLine) {
        this.forms = forms;
        this.ending = Pattern.compile(forms.isEmpty() ? "(?!)" : "(?:" + String.join("|", forms) + ")\\z");
        this.lastBootLine = lastBootLine;
    }

    /** For a guest under firmware, whose kernel may log a line after the prompt. */
    static PromptPattern ofBusybox(List<String> given) {
        Stream<String> forms =
                Stream.concat(Stream.of("[#$] "), given.stream().flatMap(text -> ofText(text).forms.stream()));
        return new PromptPattern(
                forms.map(form -> form + "(?:\\[ *\\d+\\.\\d+] .*\n)*").toList(), "");
    }

    /** This text, with or without blanks after it. */
    static PromptPattern ofText(String text) {
        return new PromptPattern(List.of(Pattern.quote(plain(text).stripTrailing()) + "\\s*"), "");
    }

    /**
     * What two prompts of one shell have in common: their start and their end, with any number in place of each.
     *
     * @param boot the console at the first prompt
     * @param later the console at a prompt in another folder
     * @param given the prompts that the user gave
     */
    static PromptPattern of(String boot, String later, List<String> given) {
        String one = NUMBER.matcher(lastLine(boot)).replaceAll("0");
        String other = NUMBER.matcher(lastLine(later)).replaceAll("0");
        int shorter = Math.min(one.length(), other.length());
        int end = 0;
        while (end < shorter && one.charAt(one.length() - 1 - end) == other.charAt(other.length() - 1 - end)) {
            end++;
        }
        int start = 0;
        while (start + end < shorter && one.charAt(start) == other.charAt(start)) {
            start++;
        }
        String head = one.substring(0, start);
        String tail = one.substring(one.length() - end);
        List<String> forms = new ArrayList<>();
        if (!tail.isBlank()) {
            forms.add((head.isEmpty() ? "" : anyNumbers(head) + ".*") + anyNumbers(tail));
            forms.addAll(USUAL.forms);
            given.forEach(text -> forms.addAll(ofText(text).forms));
        }
        String lines = plain(boot).substring(0, plain(boot).lastIndexOf('\n') + 1);
        return new PromptPattern(forms, lastLine(lines.stripTrailing()));
    }

    private static String anyNumbers(String text) {
        return NUMBER.matcher(Pattern.quote(text)).replaceAll(Matcher.quoteReplacement("\\E-?\\d+\\Q"));
    }

    /** What follows the last newline, without colours. */
    static String lastLine(String console) {
        return plain(console.substring(Math.max(console.lastIndexOf('\n') + 1, console.length() - LONGEST)));
    }

    private static String plain(String text) {
        return ESCAPES.matcher(text).replaceAll("");
    }

    /** False if the shell prints no prompt, or none whose end stays the same. */
    public boolean isVisible() {
        return !forms.isEmpty();
    }

    /** Whether this text ends with the prompt. */
    public boolean ends(String console) {
        return ending.matcher(plain(console.substring(Math.max(0, console.length() - LONGEST))))
                .find();
    }

    /** Whether a console that shows this is ready for its first command. */
    public boolean endsBoot(String console) {
        return isVisible()
                ? ends(console)
                : Pattern.compile(anyNumbers(lastBootLine))
                        .matcher(plain(console))
                        .find();
    }
}
