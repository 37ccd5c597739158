package tandem.difftest.fuzz.targets.isa;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.io.Text;

/** How the instruction set's results are stored and shown. */
public final class IsaFormat implements TargetFormat<IsaProgram, IsaFault> {
    public static final IsaFormat INSTANCE = new IsaFormat();
    private static final String EXECUTED = "executed";
    private static final String INSTRUCTIONS = "instructions";
    private static final String EXCEPTIONS = "exceptions";
    private static final String INTERRUPTS = "interrupts";

    private IsaFormat() {}

    /** Each instruction and trap is counted under its group and its name, such as "instructions/add". */
    static Map<String, Long> countsOf(long executed, IsaCoverage coverage) {
        Map<String, Long> counts = new LinkedHashMap<>(Map.of(EXECUTED, executed));
        coverage.instructions().forEach((name, count) -> counts.put(INSTRUCTIONS + "/" + name, count));
        coverage.exceptions().forEach((name, count) -> counts.put(EXCEPTIONS + "/" + name, count));
        coverage.interrupts().forEach((name, count) -> counts.put(INTERRUPTS + "/" + name, count));
        return counts;
    }

    private static Map<String, Long> countsIn(Tally total, String... groups) {
        Map<String, Long> counts = new LinkedHashMap<>();
        total.counts().forEach((key, count) -> {
            String[] parts = key.split("/", 2);
            if (parts.length == 2 && List.of(groups).contains(parts[0])) {
                counts.put(parts[1], count);
            }
        });
        return counts;
    }

    @Override
    public String name() {
        return "isa";
    }

    @Override
    public Class<IsaProgram> caseType() {
        return IsaProgram.class;
    }

    @Override
    public Class<IsaFault> faultType() {
        return IsaFault.class;
    }

    @Override
    public Map<String, String> facts(Tally total) {
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("compared", Text.count(total.count(EXECUTED), "instruction"));
        for (String group : List.of(INSTRUCTIONS, EXCEPTIONS, INTERRUPTS)) {
            Map<String, Long> counts = countsIn(total, group);
            List<String> missed = counts.keySet().stream()
                    .filter(name -> counts.getOrDefault(name, 0L) == 0)
                    .toList();
            facts.put(
                    group,
                    (counts.size() - missed.size()) + " of " + counts.size()
                            + (missed.isEmpty() ? "" : "; not reached: " + String.join(", ", missed)));
        }
        return facts;
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return Map.of(
                "programs", total.programs(),
                "instructions", total.count(EXECUTED),
                "traps", countsIn(total, EXCEPTIONS, INTERRUPTS),
                "coverage", countsIn(total, INSTRUCTIONS));
    }
}
