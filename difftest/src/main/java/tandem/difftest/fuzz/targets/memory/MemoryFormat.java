package tandem.difftest.fuzz.targets.memory;

import java.util.LinkedHashMap;
import java.util.Map;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.io.Text;

/** How the memory target's results are stored and shown. */
public final class MemoryFormat implements TargetFormat<Program, MemoryFault> {
    public static final MemoryFormat INSTANCE = new MemoryFormat();
    public static final String INSTRUCTIONS = "instructions";

    private MemoryFormat() {}

    @Override
    public String name() {
        return "memory";
    }

    @Override
    public Class<Program> caseType() {
        return Program.class;
    }

    @Override
    public Class<MemoryFault> faultType() {
        return MemoryFault.class;
    }

    @Override
    public String corpusFile() {
        return "corpus.json";
    }

    @Override
    public Map<String, String> facts(Tally total) {
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put(
                "memory",
                "%s in %s s, or %s a second"
                        .formatted(
                                Text.count(total.programs(), "program"),
                                Text.decimal(total.searchSeconds(), 1),
                                Text.decimal(total.programsPerSecond(), 0)));
        facts.put("coverage", Text.count(total.edges().count(), "edge") + " of the kernel's control flow graph");
        facts.put(
                "lockstep",
                "%s compared with QEMU, %s%% of all"
                        .formatted(
                                Text.count(total.inLockstep(), "program"),
                                Text.decimal(100.0 * total.inLockstep() / Math.max(1, total.programs()), 1)));
        if (total.unfinished() > 0) {
            facts.put(
                    "unfinished",
                    Text.count(total.unfinished(), "program") + ", left while the kernel went through a huge heap");
        }
        return facts;
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return Map.of(
                "programs", total.programs(),
                "instructions", total.count(INSTRUCTIONS),
                "programs_per_second", total.programsPerSecond(),
                "programs_in_lockstep", total.inLockstep(),
                "programs_unfinished", total.unfinished(),
                "edges", total.edges().count());
    }
}
