package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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
    private static final int LONGEST_RUN = 4;
    private static final int LONGEST_LINE = 400;
    private static final List<String> PARAMETERS = List.of("a", "b", "c");

    /** What each of the names in calls.h stands for, after the text by which a listing uses it. */
    private static final List<Map.Entry<String, String>> MEANINGS = List.of(
            Map.entry("fresh(", "fresh(n) is a buffer with n new bytes."),
            Map.entry("read_only", "read_only is an address that the program may read and not write."),
            Map.entry("store_to(", "store_to(p) writes a byte at p."),
            Map.entry("(self", "self is the path of this program."),
            Map.entry("arguments(", "arguments(n, length) is an argv of n strings of that length."),
            Map.entry("arguments_with(", "arguments_with(p) is an argv that has the pointer p among its strings."),
            Map.entry("digest(", "digest() is a checksum of all that the process has read."),
            Map.entry("fail_kalloc(", "fail_kalloc(n) makes the nth kalloc from there return 0. With 0, none fails."),
            Map.entry("spin(", "spin() loops for ever."));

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
            listing = withoutRuns(listing);
        }
        if (listing.size() > LONGEST_LISTING) {
            List<String> middle = listing.subList(LONGEST_LISTING / 2, listing.size() - LONGEST_LISTING / 4);
            String remark = "// " + middle.size() + " more lines are in the C file.";
            middle.clear();
            listing.add(LONGEST_LISTING / 2, remark);
        }
        return listing;
    }

    /** Of many lines in a row that differ only in their numbers, this keeps the first and the last. */
    private static List<String> withoutRuns(List<String> listing) {
        List<String> shapes =
                listing.stream().map(line -> line.replaceAll("-?\\d+", "")).toList();
        List<String> kept = new ArrayList<>();
        for (int first = 0, end = 0; first < listing.size(); first = end) {
            while (end < listing.size() && shapes.get(end).equals(shapes.get(first))) {
                end++;
            }
            kept.addAll(
                    end - first <= LONGEST_RUN
                            ? listing.subList(first, end)
                            : List.of(
                                    listing.get(first),
                                    "// " + (end - first - 2) + " more lines like that",
                                    listing.get(end - 1)));
        }
        return kept;
    }

    /** The listing, and below it a comment for each name in it that is Tandem's and not xv6's. */
    public List<String> explainedListing() {
        Stream<String> comments = MEANINGS.stream()
                .filter(meaning -> listing.stream().anyMatch(line -> line.contains(meaning.getKey())))
                .map(meaning -> "// " + meaning.getValue());
        return Stream.concat(listing.stream(), comments).toList();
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
