package tandem.emulator.translator;

import java.util.LinkedHashMap;
import java.util.Map;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;

/**
 * The ways out of a region, and its budget. A block pays for all its instructions as it begins, and a way out refunds
 * those that did not run.
 */
final class Exits {
    private final GeneratorAdapter code;
    private final Frame frame;
    private final Map<Exit, Label> labels = new LinkedHashMap<>();
    private final Label end = new Label();

    private record Exit(long pc, int refund) {}

    Exits(GeneratorAdapter code, Frame frame) {
        this.code = code;
        this.frame = frame;
    }

    Label to(long pc, int refund) {
        return labels.computeIfAbsent(new Exit(pc, refund), key -> new Label());
    }

    /** Leaves for the pc on the stack. */
    void leave(int refund) {
        code.storeLocal(frame.exitPc);
        pay(-refund);
        code.goTo(end);
    }

    void pay(long amount) {
        if (amount != 0) {
            code.loadArg(Frame.BUDGET);
            code.push(amount);
            code.math(GeneratorAdapter.SUB, Type.LONG_TYPE);
            code.storeArg(Frame.BUDGET);
        }
    }

    /** Leaves for {@code pc} unless the budget has that much. */
    void require(long amount, long pc) {
        code.loadArg(Frame.BUDGET);
        code.push(amount);
        code.ifCmp(Type.LONG_TYPE, GeneratorAdapter.LT, to(pc, 0));
    }

    /** Writes them all, and the end of the method. */
    void emit() {
        labels.forEach((exit, label) -> {
            code.mark(label);
            code.push(exit.pc);
            leave(exit.refund);
        });
        code.mark(end);
        frame.leave();
    }
}
