package tandem.difftest.fuzz.targets.isa;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Mistake;

/** How the results on another emulator are stored, and the table of what it has right. */
public final class EmulatorFormat implements TargetFormat<TopicProgram, EmulatorFault> {
    public static final EmulatorFormat INSTANCE = new EmulatorFormat();

    private static final String EXECUTED = "executed";
    private static final String FAILED = "failed/";
    private static final String RAN = "ran/";
    private static final String WRONG = "wrong/";

    private EmulatorFormat() {}

    /** {@code instructions} says how often each of the hart's instructions ran. */
    static Map<String, Long> countsOf(
            Topic topic, long executed, Map<String, Long> instructions, List<Mistake> mistakes) {
        Map<String, Long> counts = new LinkedHashMap<>(Map.of(EXECUTED, executed));
        counts.put(FAILED + topic, mistakes.isEmpty() ? 0L : 1L);
        instructions.forEach((name, count) -> counts.put(RAN + name, count));
        mistakes.stream()
                .filter(mistake -> !mistake.instruction().isEmpty())
                .forEach(mistake -> counts.put(WRONG + mistake.instruction(), 1L));
        return counts;
    }

    @Override
    public String name() {
        return "emulator";
    }

    @Override
    public Class<TopicProgram> caseType() {
        return TopicProgram.class;
    }

    @Override
    public Class<EmulatorFault> faultType() {
        return EmulatorFault.class;
    }

    @Override
    public Map<String, String> facts(Tally total) {
        Map<String, String> facts = new LinkedHashMap<>();
        facts.put("compared", Text.count(total.count(EXECUTED), "instruction"));
        topics(total)
                .forEach((topic, score) -> facts.put(
                        topic.title(),
                        "%s of %s right".formatted(Text.count(score.right), Text.count(score.programs, "program"))));
        List<String> wrong = instructions(total, name -> total.count(WRONG + name) > 0);
        List<String> missed = instructions(total, name -> total.count(WRONG + name) + total.count(RAN + name) == 0);
        int all = instructions(total, name -> true).size();
        facts.put(
                "instructions",
                "%d of %d never went wrong%s%s"
                        .formatted(
                                all - wrong.size() - missed.size(),
                                all,
                                listed("wrong", wrong),
                                listed("not reached", missed)));
        return facts;
    }

    private static String listed(String label, List<String> names) {
        return names.isEmpty() ? "" : "; " + label + ": " + String.join(", ", names);
    }

    private static List<String> instructions(Tally total, Predicate<String> wanted) {
        return total.counts().keySet().stream()
                .filter(key -> key.startsWith(RAN))
                .map(key -> key.substring(RAN.length()))
                .filter(wanted)
                .toList();
    }

    private record Score(long programs, long right) {}

    private static Map<Topic, Score> topics(Tally total) {
        Map<Topic, Score> scores = new EnumMap<>(Topic.class);
        for (Topic topic : Topic.values()) {
            long programs = total.kinds().getOrDefault(topic.toString(), 0L);
            if (programs > 0) {
                scores.put(topic, new Score(programs, programs - total.count(FAILED + topic)));
            }
        }
        return scores;
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return Map.of(
                "programs",
                total.programs(),
                "instructions",
                total.count(EXECUTED),
                "topics",
                topics(total),
                "wrong_instructions",
                instructions(total, name -> total.count(WRONG + name) > 0));
    }
}
