package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;

/**
 * The calls that led to a violation.
 *
 * @param listing for people, with each result
 * @param definitions the macros that the statements need, in C
 * @param statements the same calls in C, with a check at the end if a process can see the violation
 */
public record Transcript(List<String> listing, List<String> definitions, List<String> statements) {
    private static final int LONGEST_LISTING = 40;
    private static final int LONGEST_LINE = 400;
    private static final List<String> PARAMETERS = List.of("a", "b", "c");

    /** {@code variable} keeps the result in C, unless it is empty. */
    record Line(Call call, String variable, String outcome) {}

    /** {@code check} is a condition in C on {@code result} that the violation makes false, or is empty. */
    static Transcript of(List<Line> lines, String check) {
        List<String> statements = new ArrayList<>();
        for (Line line : lines) {
            boolean isChecked = statements.size() == lines.size() - 1 && !check.isEmpty();
            statements.add(line.call.statement(isChecked ? "result" : line.variable));
        }
        if (!check.isEmpty()) {
            statements.add("expect(" + check + ");");
        }
        List<String> definitions = Stream.concat(
                        Stream.of(SystemCall.FORK.with(), SystemCall.EXIT.with(0)),
                        lines.stream().flatMap(line -> line.call.flattened()))
                .filter(call -> call.action() == Call.Action.SYSTEM_CALL)
                .map(Transcript::definition)
                .distinct()
                .toList();
        return new Transcript(listingOf(lines), definitions, statements);
    }

    private static String definition(Call call) {
        List<String> used = PARAMETERS.subList(0, call.arguments().size());
        return "#define %s(%s) call(%d, %s)"
                .formatted(
                        call.name(),
                        String.join(", ", used),
                        call.number(),
                        PARAMETERS.stream()
                                .map(name -> used.contains(name) ? "(long)(" + name + ")" : "0")
                                .collect(Collectors.joining(", ")));
    }

    private static List<String> listingOf(List<Line> lines) {
        List<String> listing = new ArrayList<>();
        for (int first = 0, end = 0; first < lines.size(); first = end) {
            Line line = lines.get(first);
            while (end < lines.size() && lines.get(end).equals(line)) {
                end++;
            }
            String statement = line.call.repeated(end - first).statement(line.variable);
            listing.add((statement.length() > LONGEST_LINE ? statement.substring(0, LONGEST_LINE) + "..." : statement)
                    + "  // " + line.outcome);
        }
        if (listing.size() > LONGEST_LISTING) {
            List<String> middle = listing.subList(LONGEST_LISTING / 2, listing.size() - LONGEST_LISTING / 4);
            String remark = "// " + middle.size() + " more lines are in the C file.";
            middle.clear();
            listing.add(LONGEST_LISTING / 2, remark);
        }
        return listing;
    }

    /** With the lines of what happened after a crash, which a C file cannot hold. */
    Transcript then(String remark, Transcript later) {
        return new Transcript(
                Stream.of(listing, List.of("// " + remark), later.listing)
                        .flatMap(List::stream)
                        .toList(),
                definitions,
                statements);
    }
}
