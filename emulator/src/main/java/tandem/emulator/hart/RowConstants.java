package tandem.emulator.hart;

import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.util.List;
import java.util.function.LongBinaryOperator;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Op;

/** For generated classes. HotSpot inlines a function that it finds in a constant, so the table's own cost nothing. */
public final class RowConstants {
    private static final Type OP = Type.getType(Op.class);
    private static final Type BEHAVIOUR = Type.getType(Behaviour.class);
    private static final Type FUNCTION = Type.getType(LongBinaryOperator.class);
    private static final Method APPLY = Method.getMethod("long applyAsLong(long, long)");
    private static final Method CONSTRUCTOR = Method.getMethod("void <init>()");

    private RowConstants() {}

    /** Begins a class: gives it its constructor, and a constant for the function of each of these rows. */
    public static ClassWriter begin(Type owner, Type base, List<Op> rows) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
        writer.visit(
                Opcodes.V17,
                Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL,
                owner.getInternalName(),
                null,
                base.getInternalName(),
                null);
        GeneratorAdapter code =
                new GeneratorAdapter(Opcodes.ACC_STATIC, Method.getMethod("void <clinit>()"), null, null, writer);
        for (Op row : rows) {
            writer.visitField(Opcodes.ACC_STATIC | Opcodes.ACC_FINAL, row.name(), FUNCTION.getDescriptor(), null, null);
            code.getStatic(OP, row.name(), OP);
            code.invokeVirtual(OP, new Method("behaviour", BEHAVIOUR, new Type[0]));
            code.invokeVirtual(BEHAVIOUR, new Method("function", FUNCTION, new Type[0]));
            code.putStatic(owner, row.name(), FUNCTION);
        }
        code.returnValue();
        code.endMethod();
        GeneratorAdapter constructor = new GeneratorAdapter(Opcodes.ACC_PUBLIC, CONSTRUCTOR, null, null, writer);
        constructor.loadThis();
        constructor.invokeConstructor(base, CONSTRUCTOR);
        constructor.returnValue();
        constructor.endMethod();
        return writer;
    }

    public static void push(GeneratorAdapter code, Type owner, Op row) {
        code.getStatic(owner, row.name(), FUNCTION);
    }

    /** With a function and two operands on the stack. */
    public static void apply(GeneratorAdapter code) {
        code.invokeInterface(FUNCTION, APPLY);
    }

    /** The class is hidden, and goes when nothing uses it. */
    public static <T> T instantiate(MethodHandles.Lookup neighbour, ClassWriter writer, Class<T> base) {
        try {
            Constructor<?> made = neighbour
                    .defineHiddenClass(writer.toByteArray(), true)
                    .lookupClass()
                    .getDeclaredConstructor();
            return base.cast(made.newInstance());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot load a generated " + base.getSimpleName(), e);
        }
    }
}
