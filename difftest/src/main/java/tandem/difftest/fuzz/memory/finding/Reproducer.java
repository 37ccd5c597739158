package tandem.difftest.fuzz.memory.finding;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.memory.oracle.Circumstance;
import tandem.difftest.fuzz.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.memory.oracle.Symptom;
import tandem.difftest.fuzz.memory.oracle.Violation;
import tandem.difftest.fuzz.memory.program.Address;
import tandem.difftest.fuzz.memory.program.Operation;
import tandem.difftest.fuzz.memory.program.OperationKind;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.io.Resources;
import tandem.emulator.isa.Hex;

/**
 * A finding as a C file that builds in any xv6 tree. Its helpers are the agent's own, cut from the same source, so the
 * file does just what the fuzzer did.
 */
public final class Reproducer {
    private static final int WIDTH = 96;
    private static final Pattern COMMENT = Pattern.compile("//.*");
    private static final Pattern WORD = Pattern.compile("\\w+");
    private static final Pattern DEFINITION = Pattern.compile(
            "(?m)^(?:#define (\\w+)|enum (\\{.*)|(?:__attribute__\\S+ )?static (?:const )?\\w+ \\*?(\\w+))");

    private static final String ROOM_IN_TEXT = """
            // The text starts with bytes that never run, so that a store there damages no code.
            __asm__(".pushsection .text; .zero 68; .popsection");

            """;

    private Reproducer() {}

    public static String of(Finding finding) {
        ScenarioSource scenario = ScenarioSource.checked(finding);
        String body = scenario(finding, scenario) + "\n" + main(finding, scenario);
        String room = finding.violation().isIn(Circumstance.TEXT) ? ROOM_IN_TEXT : "";
        return header(finding) + "\n" + room + helpersFor(body, finding.calls()) + body;
    }

    private static String header(Finding finding) {
        String use = ("The program is scenario(), at the end. To run it, put this file in user/, add $U/_%s to"
                        + " UPROGS in the Makefile, and type %s at xv6's prompt.")
                .formatted(finding.name(), finding.name());
        return comment(finding.violation().summary()) + "//\n" + comment(use);
    }

    /** A panic's message is the guest's text, and must not end the comment or continue it. */
    private static String comment(String text) {
        String tame = text.replaceAll("[^ -~]|\\\\|\\?(?=\\?)", "_") + " ";
        return tame.replaceAll("(.{1," + WIDTH + "}|\\S+) +", "// $1\n");
    }

    private static String scenario(Finding finding, ScenarioSource scenario) {
        List<String> lines = new ArrayList<>(scenario.lines());
        ProcessLayout layout = finding.layout();
        List<Circumstance> circumstances = finding.violation().circumstances();
        if (circumstances.contains(Circumstance.FAR) || circumstances.contains(Circumstance.PAST_2_GIB)) {
            String padding = "move_break((%s - end) & 0x1fffff); // to where the fuzzer's heap began, modulo 2 MiB";
            lines.addAll(0, List.of(padding.formatted(Hex.of(layout.heap())), "heap = end;"));
        }
        if (finding.program().flattened().stream().anyMatch(each -> each.at().anchor() == Address.Anchor.GUARD)) {
            lines.add(0, "long guard = heap - " + Hex.of(layout.heap() - layout.guard()) + ";");
        }
        return function("static void scenario(void)", lines);
    }

    private static String main(Finding finding, ScenarioSource scenario) {
        List<OperationKind> kinds =
                finding.program().flattened().stream().map(Operation::kind).toList();
        Symptom symptom = finding.violation().shown().symptom();
        List<String> lines = new ArrayList<>();
        lines.add(
                kinds.stream().anyMatch(OperationKind::isExec)
                        ? "quit_if_run_by_exec(argc, argv);"
                        : "(void)argc, (void)argv;");
        if (kinds.stream()
                .anyMatch(kind -> kind.isExec()
                        || kind.needsMappings()
                        || (kind.compareTo(OperationKind.READ_FILE) >= 0 && kind.hasAddress()))) {
            lines.add("make_files(argv[0]);");
        }
        if (kinds.stream().anyMatch(OperationKind::needsMappings)) {
            lines.add("make_mapped_file();");
        }
        String census = finding.violation().shown().subject().equals(Violation.OF_SUPERPAGES)
                ? "count_free(SUPERPAGE)"
                : "count_free(PAGE)";
        if (symptom == Symptom.LEAK) {
            lines.add("long free_before = " + census + ";");
        }
        lines.addAll(List.of(
                "if (fork_child() == 0) {",
                "    heap = end = current_break();",
                "    scenario();",
                "    quit(0);",
                "}"));
        lines.add(scenario.statusCheck().isPresent() ? "long status = collect();" : "collect();");
        scenario.statusCheck().ifPresent(check -> lines.add("expect(" + check + ");"));
        if (symptom == Symptom.LEAK) {
            lines.add("expect(" + census + " == free_before);");
        }
        lines.addAll(List.of(
                symptom.isVisible() && !kinds.contains(OperationKind.FAIL_ALLOCATION)
                        ? "say(\"no fault\\n\");"
                        : "say(\"done\\n\");",
                "quit(0);",
                "return 0;"));
        return function("int main(int argc, char **argv)", lines);
    }

    private static String function(String head, List<String> lines) {
        return head + " {\n" + lines.stream().map(line -> "    " + line + "\n").collect(Collectors.joining()) + "}\n";
    }

    /** A paragraph uses only those above it, so one pass from the bottom finds all that are needed. */
    private static String helpersFor(String body, MappingCalls calls) {
        String numbers =
                "enum { SYS_MMAP = %d, SYS_MUNMAP = %d }; // as in this tree\n".formatted(calls.mmap(), calls.munmap());
        String all = String.join(
                "\n",
                resource("operations.h"),
                resource("processes.h"),
                numbers,
                resource("mappings.h"),
                resource("reproducer.h"));
        List<String> paragraphs = new ArrayList<>(List.of(all.split("\n\n")));
        Collections.reverse(paragraphs);
        Set<String> used = new HashSet<>(words(body));
        StringBuilder helpers = new StringBuilder();
        for (String paragraph : paragraphs) {
            if (definitions(paragraph).anyMatch(used::contains)) {
                used.addAll(words(paragraph));
                helpers.insert(0, paragraph.strip() + "\n\n");
            }
        }
        return helpers.toString();
    }

    private static Stream<String> definitions(String paragraph) {
        return DEFINITION
                .matcher(paragraph)
                .results()
                .flatMap(found -> Stream.of(found.group(1), found.group(2), found.group(3)))
                .filter(Objects::nonNull)
                .flatMap(names -> words(names.replaceAll("=[^,}]*", "")).stream());
    }

    private static List<String> words(String code) {
        String bare = COMMENT.matcher(code).replaceAll("").replaceAll("\"[^\"\n]*\"", "");
        return WORD.matcher(bare).results().map(MatchResult::group).toList();
    }

    private static String resource(String name) {
        return new String(Resources.get("agent/" + name), StandardCharsets.UTF_8);
    }
}
