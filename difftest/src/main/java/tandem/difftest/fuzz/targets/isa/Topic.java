package tandem.difftest.fuzz.targets.isa;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import tandem.emulator.isa.Extension;

/** A part of a hart that a program for another emulator tests. Those that need the least come first. */
public enum Topic {
    ARITHMETIC("arithmetic", Needs.NOTHING),
    JUMPS("jumps and branches", Needs.NOTHING),
    MEMORY("loads and stores", Needs.DATA),
    MULTIPLICATION("multiplication and division", Needs.NOTHING),
    ATOMICS("atomics", Needs.DATA),
    COMPRESSED("compressed instructions", Needs.DATA),
    BIT_MANIPULATION("bit manipulation", Needs.NOTHING),
    FLOATING_POINT("floating point", Needs.DATA),
    MACHINE_CSRS("machine mode's CSRs", Needs.NOTHING),
    EXCEPTIONS("exceptions", Needs.TRAPS),
    SUPERVISOR_CSRS("the supervisor's CSRs", Needs.NOTHING),
    MODES("privilege modes", Needs.MODES),
    INTERRUPTS("interrupts", Needs.MODES),
    PAGING("paging", Needs.TABLES),
    PMP("PMP", Needs.TABLES);

    /** What the runtime prepares. Each includes those before it. */
    enum Needs {
        NOTHING,
        DATA,
        TRAPS,
        MODES,
        TABLES
    }

    private final String title;
    private final Needs needs;

    Topic(String title, Needs needs) {
        this.title = title;
        this.needs = needs;
    }

    String title() {
        return title;
    }

    boolean needs(Needs level) {
        return needs.compareTo(level) >= 0;
    }

    /** Whether the declared hart has this part at all. */
    boolean appliesTo(DeclaredHart hart) {
        return switch (this) {
            case ARITHMETIC, JUMPS, MEMORY -> true;
            case MULTIPLICATION -> hart.has(Extension.M);
            case ATOMICS -> hart.has(Extension.A);
            case COMPRESSED -> hart.has(Extension.C);
            case BIT_MANIPULATION -> DeclaredHart.BIT_MANIPULATION.stream().anyMatch(hart::has);
            case FLOATING_POINT -> hart.has(Extension.F);
            case MACHINE_CSRS, EXCEPTIONS -> hart.has(Extension.ZICSR);
            case SUPERVISOR_CSRS, MODES, INTERRUPTS -> hart.hasModes();
            case PAGING -> hart.hasModes() && hart.hasPaging();
            case PMP -> hart.hasModes() && hart.hasPmp();
        };
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
