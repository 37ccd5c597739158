package tandem.emulator.isa;

import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parts of the instruction set that a hart may have or lack, by their names in an ISA string. */
public enum Extension {
    I,
    M(Op.MUL, Op.REMUW),
    A(Op.LR_W, Op.AMOMAXU_D),
    F(Op.FLW, Op.FMV_W_X),
    D(Op.FCVT_S_D, Op.FCVT_D_S),
    C(Op.C_ADDI4SPN, Op.C_SDSP),
    ZICSR(Op.CSRRW, Op.CSRRCI),
    ZIFENCEI(Op.FENCE_I, Op.FENCE_I),
    ZBA(Op.ADD_UW, Op.SLLI_UW),
    ZBB(Op.ANDN, Op.REV8),
    ZBC(Op.CLMUL, Op.CLMULR),
    ZBS(Op.BCLR, Op.BSETI),
    ZICBOM(Op.CBO_INVAL, Op.CBO_FLUSH),
    ZICBOZ(Op.CBO_ZERO, Op.CBO_ZERO),
    ZAWRS(Op.WRS_NTO, Op.WRS_STO),
    ZFA(Op.FLI_S, Op.FCVTMOD_W_D);

    private static final Map<Op, List<Extension>> NEEDED = new EnumMap<>(Op.class);

    static {
        for (Op op : Op.values()) {
            Extension own =
                    Stream.of(values()).filter(each -> each.has(op)).findFirst().orElse(I);
            Behaviour behaviour = op.behaviour();
            boolean isFloat = switch (behaviour.kind()) {
                case FLOAT, FLOAT_LOAD, FLOAT_STORE -> true;
                default -> false;
            };
            boolean needsDoubles = isFloat && own != D && behaviour.size() == Long.BYTES;
            NEEDED.put(op, needsDoubles ? List.of(own, D) : List.of(own));
        }
    }

    // Its first and last rows in the table. I has those that no other claims.
    private final @Nullable Op first;
    private final @Nullable Op last;

    Extension() {
        this.first = null;
        this.last = null;
    }

    Extension(Op first, Op last) {
        this.first = first;
        this.last = last;
    }

    private boolean has(Op op) {
        return first != null && last != null && op.compareTo(first) >= 0 && op.compareTo(last) <= 0;
    }

    /** The extension that defines the instruction, and then D if it is another's instruction on doubles. */
    public static List<Extension> neededBy(Op op) {
        return NEEDED.getOrDefault(op, List.of());
    }

    /** Its bit in misa, or zero if it has none. */
    public long misaBit() {
        return name().length() == 1 ? 1L << (name().charAt(0) - 'A') : 0;
    }

    /** As the specification writes it, such as "M" or "Zba". */
    public String title() {
        return name().charAt(0) + toString().substring(1);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
