package tandem.difftest.fuzz.targets.isa;

import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Profile;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Trap;

/** Which instructions have completed in lockstep, and which traps were taken there. */
final class IsaCoverage {
    /** With the C extension no fetch is misaligned, and QEMU raises a misaligned store as a load. */
    private static final Set<Cause> IMPOSSIBLE = EnumSet.of(Cause.FETCH_MISALIGNED, Cause.STORE_MISALIGNED);

    private static final Set<Kind> ALWAYS_TRAP = EnumSet.of(Kind.ECALL, Kind.EBREAK, Kind.ILLEGAL);

    private final long[] instructions = new long[Op.values().length];
    private final Map<Cause, Long> traps = new EnumMap<>(Cause.class);

    private final Profile profile;

    /** Of the instructions that this profile has. */
    IsaCoverage(Profile profile) {
        this.profile = profile;
    }

    void add(Commit commit) {
        Instruction instruction = Instruction.decode(commit.bits);
        if (!commit.trapped || ALWAYS_TRAP.contains(instruction.kind())) {
            instructions[instruction.op().ordinal()]++;
        }
    }

    void add(Trap trap) {
        Cause.of(trap.cause()).ifPresent(cause -> traps.merge(cause, 1L, Long::sum));
    }

    /** How often each instruction ran, by mnemonic. */
    Map<String, Long> instructions() {
        return instructions(op -> true);
    }

    Map<String, Long> instructions(Predicate<Op> wanted) {
        Map<String, Long> counts = new LinkedHashMap<>();
        Arrays.stream(Op.values())
                .filter(op -> op != Op.ILLEGAL && Equipment.has(profile, op) && wanted.test(op))
                .forEach(op -> counts.put(op.mnemonic(), instructions[op.ordinal()]));
        return counts;
    }

    /** How often each exception was raised, of those that the board can raise. */
    Map<String, Long> exceptions() {
        return counts(cause -> !cause.isInterrupt() && !IMPOSSIBLE.contains(cause));
    }

    Map<String, Long> interrupts() {
        return counts(Cause::isInterrupt);
    }

    private Map<String, Long> counts(Predicate<Cause> wanted) {
        Map<String, Long> counts = new LinkedHashMap<>();
        Arrays.stream(Cause.values())
                .filter(wanted)
                .forEach(cause -> counts.put(cause.toString(), traps.getOrDefault(cause, 0L)));
        return counts;
    }
}
