package tandem.emulator.translator;

import java.lang.invoke.MethodHandles;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongBinaryOperator;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Op;

/**
 * Makes a class for each plan, and keeps the recent ones for all machines, so that a second boot finds its code already
 * compiled. The classes are hidden, and go when nothing uses them.
 */
final class RegionCompiler {
    private static final int KEPT = 2048;

    /** HotSpot compiles no method with more bytes than this. */
    private static final int LARGEST_METHOD = 8000;

    private static final Type BASE = Type.getType(GeneratedRegion.class);
    private static final Type GENERATED = Type.getObjectType(BASE.getInternalName() + "Code");
    private static final Type OP = Type.getType(Op.class);
    private static final Type BEHAVIOUR = Type.getType(Behaviour.class);
    private static final Type FUNCTION = Type.getType(LongBinaryOperator.class);
    private static final Method CONSTRUCTOR = Method.getMethod("void <init>()");
    private static final Method RUN =
            new Method("run", Type.LONG_TYPE, new Type[] {MethodLocals.PORT_TYPE, Type.LONG_TYPE});

    private static final Map<RegionPlan, Region> RECENT = new LinkedHashMap<>(KEPT, 1, true);

    private RegionCompiler() {}

    static synchronized Region of(RegionPlan plan) {
        if (RECENT.size() >= KEPT) {
            RECENT.remove(RECENT.keySet().iterator().next());
        }
        return RECENT.computeIfAbsent(plan, RegionCompiler::define);
    }

    private static Region define(RegionPlan plan) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
        writer.visit(Opcodes.V17, Opcodes.ACC_FINAL, GENERATED.getInternalName(), null, BASE.getInternalName(), null);
        addFunctions(writer, plan);

        GeneratorAdapter constructor = new GeneratorAdapter(0, CONSTRUCTOR, null, null, writer);
        constructor.loadThis();
        constructor.invokeConstructor(BASE, CONSTRUCTOR);
        constructor.returnValue();
        constructor.endMethod();

        GeneratorAdapter run = new GeneratorAdapter(0, RUN, null, null, writer);
        List<RegionExits.Exit> exits = new RegionEmitter(run, GENERATED, plan).emit();
        int size = run.mark().getOffset();
        run.endMethod();
        if (size > LARGEST_METHOD) {
            return define(plan.limitedTo(plan.nodes().size() * 9 / 10 * LARGEST_METHOD / size));
        }
        try {
            Class<?> made = MethodHandles.lookup()
                    .defineHiddenClass(writer.toByteArray(), true)
                    .lookupClass();
            GeneratedRegion region = made.asSubclass(GeneratedRegion.class)
                    .getDeclaredConstructor()
                    .newInstance();
            region.setExits(exits);
            return region;
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(
                    "cannot load the code for " + Hex.of(plan.nodes().get(0).pc()), e);
        }
    }

    /** HotSpot inlines a function that it finds in a constant, so the table's own definitions cost nothing. */
    private static void addFunctions(ClassWriter writer, RegionPlan plan) {
        GeneratorAdapter code =
                new GeneratorAdapter(Opcodes.ACC_STATIC, Method.getMethod("void <clinit>()"), null, null, writer);
        plan.nodes().stream()
                .map(node -> node.instruction().op().name())
                .distinct()
                .forEach(row -> {
                    writer.visitField(
                            Opcodes.ACC_STATIC | Opcodes.ACC_FINAL, row, FUNCTION.getDescriptor(), null, null);
                    code.getStatic(OP, row, OP);
                    code.invokeVirtual(OP, new Method("behaviour", BEHAVIOUR, new Type[0]));
                    code.invokeVirtual(BEHAVIOUR, new Method("function", FUNCTION, new Type[0]));
                    code.putStatic(GENERATED, row, FUNCTION);
                });
        code.returnValue();
        code.endMethod();
    }
}
