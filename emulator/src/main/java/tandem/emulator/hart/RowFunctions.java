package tandem.emulator.hart;

import java.lang.invoke.MethodHandles;
import java.util.List;
import java.util.stream.Stream;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.commons.TableSwitchGenerator;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Op;

/**
 * The functions of all rows of {@link Op} behind one switch, which is generated from them. HotSpot inlines each
 * into its case. A call through the row costs two indirect jumps, which a host foresees badly.
 */
abstract class RowFunctions {
    static final RowFunctions ALL = generate();

    /** The function of the row with this ordinal, which computes or branches. */
    abstract long apply(int row, long a, long b);

    private static RowFunctions generate() {
        Type base = Type.getType(RowFunctions.class);
        Type made = Type.getObjectType(base.getInternalName() + "Switch");
        List<Op> rows = Stream.of(Op.values())
                .filter(op ->
                        op.behaviour().kind() == Kind.COMPUTE || op.behaviour().kind() == Kind.BRANCH)
                .toList();
        ClassWriter writer = RowConstants.begin(made, base, rows);
        GeneratorAdapter code = new GeneratorAdapter(
                Opcodes.ACC_PUBLIC, Method.getMethod("long apply(int, long, long)"), null, null, writer);
        code.loadArg(0);
        code.tableSwitch(
                rows.stream().mapToInt(Op::ordinal).toArray(),
                new TableSwitchGenerator() {
                    @Override
                    public void generateCase(int row, Label end) {
                        RowConstants.push(code, made, Op.values()[row]);
                        code.loadArgs(1, 2);
                        RowConstants.apply(code);
                        code.returnValue();
                    }

                    @Override
                    public void generateDefault() {
                        code.throwException(
                                Type.getType(IllegalArgumentException.class), "the row has no such function");
                    }
                },
                true);
        code.endMethod();
        return RowConstants.instantiate(MethodHandles.lookup(), writer, RowFunctions.class);
    }
}
