package tandem.difftest.fuzz.targets.memory.finding;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.agent.CFile;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.emulator.isa.Hex;

/** A finding as a C file that builds in any xv6 tree. */
final class Reproducer {

    private static final String INDENT = "    ";
    private static final String ROOM_IN_TEXT = """
            // The text starts with bytes that never run, so that a store there damages no code.
            __asm__(".pushsection .text; .zero 68; .popsection");
            """;

    private final MemoryFault fault;
    private final Violation shown;
    private final List<Operation> operations;
    private final ScenarioSource scenario;
    private final CHelpers helpers;

    private Reproducer(MemoryFault fault) {
        this.fault = fault;
        this.shown = fault.violation().shown();
        this.operations = fault.program().flattened();
        this.scenario = ScenarioSource.checked(fault);
        this.helpers = new CHelpers(fault.calls(), needs());
    }

    static String of(MemoryFault fault) {
        Reproducer file = new Reproducer(fault);
        String main = file.mainFunction();
        String room = fault.violation().isIn(Circumstance.TEXT) ? ROOM_IN_TEXT : "";
        return CFile.header(fault.violation().summary(), fault.name()) + "\n" + room + file.helpers.usedBy(main) + "\n"
                + main;
    }

    private Set<String> needs() {
        Violation violation = fault.violation();
        Map<String, Boolean> needs = Map.of(
                "sp",
                has(kind -> kind == OperationKind.SP),
                "turns",
                operations.stream().anyMatch(Operation::takesTurns),
                "bytes",
                Stream.of(Symptom.WRONG_DATA, Symptom.WRONG_FILE, Symptom.DATA_LOST)
                                .anyMatch(shown.symptom()::equals)
                        || shown.check().contains("wrong_byte")
                        || has(OperationKind::needsMappings)
                        || has(OperationKind::isExec)
                        || operations.stream().anyMatch(each -> each.size() > Address.PAGE),
                "edge",
                Stream.of(
                                        Circumstance.INTO_STACK,
                                        Circumstance.BELOW_ZERO,
                                        Circumstance.PAST_2_GIB,
                                        Circumstance.SCARCE)
                                .anyMatch(violation::isIn)
                        || shown.check().matches(".*\\b(end|before)\\b.*"));
        return needs.keySet().stream()
                .filter(word -> needs.getOrDefault(word, false))
                .collect(Collectors.toSet());
    }

    private boolean has(Predicate<OperationKind> wanted) {
        return fault.program().has(wanted);
    }

    private List<String> child() {
        List<String> lines = new ArrayList<>(List.of("heap = end = current_break();"));
        ProcessLayout layout = fault.layout();
        if (operations.stream().anyMatch(each -> each.at().anchor() == Address.Anchor.GUARD)) {
            lines.add("long guard = heap - " + Hex.of(layout.heap() - layout.guard()) + ";");
        }
        if (fault.violation().isIn(Circumstance.FAR) || fault.violation().isIn(Circumstance.PAST_2_GIB)) {
            String padding = "move_break((%s - end) & 0x1fffff); // to where the fuzzer's heap began, modulo 2 MiB";
            lines.addAll(List.of(padding.formatted(Hex.of(layout.heap())), "heap = end;"));
        }
        lines.addAll(scenario.lines());
        lines.add("quit(0);");
        return lines;
    }

    private String mainFunction() {
        List<String> lines = new ArrayList<>();
        if (has(OperationKind::isExec)) {
            lines.add("quit_if_run_by_exec(argc, argv);");
        }
        boolean needsFiles = helpers.usedBy(String.join("\n", child())).matches("(?s).*\"tandem\\.[ix]\".*");
        if (needsFiles) {
            lines.add("make_files(argc > 0 ? argv[0] : 0);");
        }
        if (has(OperationKind::needsMappings)) {
            lines.add("make_mapped_file();");
        }
        String census = shown.subject().equals(Violation.OF_SUPERPAGES) ? "count_free(SUPERPAGE)" : "count_free(PAGE)";
        if (shown.symptom() == Symptom.LEAK) {
            lines.add("long free_before = " + census + ";");
        }
        lines.add("if (fork_child() == 0) {");
        child().forEach(line -> lines.add(INDENT + line));
        lines.add("}");
        lines.add(scenario.statusCheck().isPresent() ? "long status = collect();" : "collect();");
        scenario.statusCheck().ifPresent(check -> lines.add("expect(" + check + ");"));
        if (shown.symptom() == Symptom.LEAK) {
            lines.add("expect(" + census + " == free_before);");
        }
        boolean isJudged = shown.symptom().isVisible() && !has(kind -> kind == OperationKind.FAIL_ALLOCATION);
        lines.add("return say(\"%s\\n\"), quit(0), 0;".formatted(isJudged ? "no fault" : "done"));
        return (needsFiles ? "int main(int argc, char **argv) {\n" : "int main(void) {\n")
                + lines.stream().map(line -> INDENT + line + "\n").collect(Collectors.joining())
                + "}\n";
    }
}
