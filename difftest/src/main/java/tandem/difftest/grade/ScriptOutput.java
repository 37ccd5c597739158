package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Verdict;

/** Reads what a grading script that is built on MIT's {@code gradelib.py} prints. */
record ScriptOutput(String text) {
    private static final Pattern TEST = Pattern.compile("(?m)^== Test +(.*?) == ");
    private static final Pattern TOTAL = Pattern.compile("Score: (\\d{1,9})/(\\d{1,9})");
    private static final Pattern DECLARATION = Pattern.compile("(?m)^@test\\((\\d{1,6}), *([\"'])(.*?)\\2");
    private static final String TIMEOUT = "Timeout! ";
    private static final int EVIDENCE_LINES = 30;
    /** A title, and then "got:" and "expected:" with a line each. */
    private static final int SHORT_COMPARISON = 5;

    /** Only the last line counts, since a kernel or a Makefile may print such a line before it. */
    Optional<Points> total() {
        Matcher total = TOTAL.matcher(String.join("", Text.lastLines(text.stripTrailing(), 1)));
        return total.matches()
                ? Optional.of(new Points(Integer.parseInt(total.group(1)), Integer.parseInt(total.group(2))))
                : Optional.empty();
    }

    /** A grade for each test that carries points. */
    List<Grade> tests() {
        List<Grade> grades = new ArrayList<>();
        sections().forEach(section -> {
            Matcher mark = Pattern.compile(Pattern.quote(section.title) + ": (OK|FAIL)\\b.*\n?")
                    .matcher(section.body);
            if (mark.find()) {
                grades.add(
                        mark.group(1).equals("OK")
                                ? new Grade(
                                        section.title, Verdict.PASS, "the course's test passed", "", Optional.empty())
                                : failure(section.title, section.body.substring(mark.end())));
            }
        });
        return grades;
    }

    private static Grade failure(String title, String explanation) {
        List<String> lines = explanation
                .lines()
                .filter(line -> line.startsWith("    "))
                .map(line -> line.substring(4))
                .filter(line -> !line.startsWith("QEMU output saved"))
                .toList();
        String reason = lines.stream()
                .filter(line -> line.startsWith("MISSING") || line.startsWith("BAD"))
                .findFirst()
                .or(() -> lines.contains("expected:") && lines.size() <= SHORT_COMPARISON
                        ? Optional.of(String.join(" ", lines).replaceAll(" +", " "))
                        : lines.stream().findFirst())
                .map(line -> ": " + line)
                .orElse("");
        String evidence = String.join("\n", Text.lastLines(String.join("\n", lines), EVIDENCE_LINES));
        return new Grade(
                title,
                Verdict.FAIL,
                "the course's test failed" + reason,
                lines.size() > 1 ? evidence : "",
                Optional.empty());
    }

    /** The tests that ran into the script's own time limit. */
    List<String> timedOut() {
        return sections().stream()
                .filter(section -> section.body.contains(TIMEOUT))
                .map(Section::title)
                .toList();
    }

    /** What each test gave, if the points that the script's text declares add up to the total that it printed. */
    Map<String, Points> pointsOfTests(String script, Points total) {
        Map<String, Integer> declared = new HashMap<>();
        DECLARATION
                .matcher(script)
                .results()
                .forEach(test -> declared.put(test.group(3).strip(), Integer.valueOf(test.group(1))));
        Map<String, Points> points = new LinkedHashMap<>();
        for (Grade test : tests()) {
            int worth = declared.getOrDefault(test.name(), 0);
            points.put(test.name(), new Points(test.verdict() == Verdict.PASS ? worth : 0, worth));
        }
        Points sum = new Points(
                points.values().stream().mapToInt(Points::earned).sum(),
                points.values().stream().mapToInt(Points::possible).sum());
        return sum.equals(total) ? points : Map.of();
    }

    String end() {
        return String.join("\n", Text.lastLines(text, EVIDENCE_LINES));
    }

    private record Section(String title, String body) {}

    private List<Section> sections() {
        List<MatchResult> starts = TEST.matcher(text).results().toList();
        return IntStream.range(0, starts.size())
                .mapToObj(i -> new Section(
                        starts.get(i).group(1),
                        text.substring(
                                starts.get(i).end(),
                                i + 1 < starts.size() ? starts.get(i + 1).start() : text.length())))
                .toList();
    }
}
