package tandem.emulator.translator;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;

/**
 * The ways out of a region, and its budget. A block pays for all its instructions as it begins, and a way out refunds
 * those that did not run. To keep the method small, the code has only the number of each way, and a table has the rest.
 */
final class RegionExits {
    private static final Method LEAVE =
            new Method("leave", Type.LONG_TYPE, new Type[] {MethodLocals.PORT_TYPE, Type.LONG_TYPE, Type.INT_TYPE});

    private final GeneratorAdapter code;
    private final MethodLocals frame;
    private final Map<Exit, Label> labels = new LinkedHashMap<>();

    /** A way out. Without a pc, the code has set the port's. */
    record Exit(OptionalLong pc, int refund) {}

    RegionExits(GeneratorAdapter code, MethodLocals frame) {
        this.code = code;
        this.frame = frame;
    }

    Label to(long pc, int refund) {
        return label(new Exit(OptionalLong.of(pc), refund));
    }

    private Label label(Exit exit) {
        return labels.computeIfAbsent(exit, key -> new Label());
    }

    /** Leaves for the pc in this local. */
    void leaveFor(int local, int refund) {
        code.loadArg(MethodLocals.PORT);
        code.loadLocal(local);
        code.putField(MethodLocals.PORT_TYPE, "pc", Type.LONG_TYPE);
        code.goTo(label(new Exit(OptionalLong.empty(), refund)));
    }

    void pay(long amount) {
        code.loadArg(MethodLocals.BUDGET);
        code.push(amount);
        code.math(GeneratorAdapter.SUB, Type.LONG_TYPE);
        code.storeArg(MethodLocals.BUDGET);
    }

    /** Leaves for {@code pc} unless the budget has that much. */
    void require(long amount, long pc) {
        code.loadArg(MethodLocals.BUDGET);
        code.push(amount);
        code.ifCmp(Type.LONG_TYPE, GeneratorAdapter.LT, to(pc, 0));
    }

    /** Writes them all, and the end of the method. Gives the table. */
    List<Exit> emit() {
        Label end = new Label();
        int number = 0;
        for (Label label : labels.values()) {
            code.mark(label);
            code.push(number++);
            code.goTo(end);
        }
        code.mark(end);
        int way = code.newLocal(Type.INT_TYPE);
        code.storeLocal(way);
        frame.storeRegisters();
        code.loadThis();
        code.loadArgs();
        code.loadLocal(way);
        code.invokeVirtual(Type.getType(GeneratedRegion.class), LEAVE);
        code.returnValue();
        return List.copyOf(labels.keySet());
    }
}
