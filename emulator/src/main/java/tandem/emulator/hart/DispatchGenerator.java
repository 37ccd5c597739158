package tandem.emulator.hart;

import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Op;

/** Writes the one subclass of {@link Dispatch}. Each case calls its row's own function, which HotSpot inlines. */
final class DispatchGenerator {
    private static final Type BASE = Type.getType(Dispatch.class);
    private static final Type MADE = Type.getObjectType(BASE.getInternalName() + "Switch");
    private static final Type PORT_TYPE = Type.getType(Port.class);
    private static final Method RUN = Method.getMethod("int run(tandem.emulator.hart.Port, long[], int, int, long)");

    // The arguments of that method.
    private static final int PORT = 0;
    private static final int WORDS = 1;
    private static final int INDEX = 2;
    private static final int END = 4;

    private final GeneratorAdapter code;
    private final PortLocals port;
    private final int word;
    private final int address;
    private final Label onward = new Label();
    private final Label stopped = new Label();
    private final Label jumped = new Label();

    private DispatchGenerator(GeneratorAdapter code) {
        this.code = code;
        this.port = new PortLocals(code);
        this.word = code.newLocal(Type.LONG_TYPE);
        this.address = code.newLocal(Type.LONG_TYPE);
    }

    static Dispatch generate() {
        ClassWriter writer = RowConstants.begin(MADE, BASE, Dispatch.ROWS);
        GeneratorAdapter code = new GeneratorAdapter(0, RUN, null, null, writer);
        new DispatchGenerator(code).loop();
        code.endMethod();
        return RowConstants.instantiate(MethodHandles.lookup(), writer, Dispatch.class);
    }

    private void loop() {
        Label[] cases = new Label[Dispatch.FIRST_ROW + Dispatch.ROWS.size()];
        Arrays.setAll(cases, number -> new Label());
        cases[Dispatch.OTHER] = stopped;
        cases[Dispatch.NOTHING] = onward;

        Label top = code.mark();
        code.loadArgs(INDEX, 2);
        code.ifICmp(GeneratorAdapter.GE, stopped);
        code.loadArgs(WORDS, 2);
        code.arrayLoad(Type.LONG_TYPE);
        code.storeLocal(word);
        code.loadLocal(word);
        call("int caseOf(long)");
        code.visitTableSwitchInsn(0, cases.length - 1, stopped, cases);
        for (int number = Dispatch.FIRST_ROW; number < cases.length; number++) {
            code.mark(cases[number]);
            row(Dispatch.ROWS.get(number - Dispatch.FIRST_ROW));
        }

        code.mark(onward);
        pushNextIndex();
        code.storeArg(INDEX);
        code.goTo(top);

        code.mark(jumped);
        pushNextIndex();
        code.math(GeneratorAdapter.NEG, Type.INT_TYPE);
        code.returnValue();

        code.mark(stopped);
        code.loadArg(INDEX);
        code.returnValue();
    }

    private void row(Op op) {
        Behaviour behaviour = op.behaviour();
        switch (behaviour.kind()) {
            case COMPUTE -> {
                apply(op);
                finish();
            }
            case BRANCH -> branch(op);
            case LOAD, LOAD_UNSIGNED -> {
                locate(port.loads, behaviour.size());
                port.read(behaviour.size());
                if (behaviour.kind() == Kind.LOAD) {
                    port.signExtend(behaviour.size());
                }
                finish();
            }
            case STORE -> {
                locate(port.stores, behaviour.size());
                pushRegister("rs2");
                port.write(behaviour.size());
                code.goTo(onward);
            }
            case JUMP -> {
                pushTarget();
                jump();
            }
            case JUMP_REGISTER -> {
                pushSum();
                jump();
            }
            case ADD_TO_PC -> {
                pushTarget();
                finish();
            }
            default -> throw new IllegalArgumentException(op + " has no case");
        }
    }

    private void apply(Op op) {
        RowConstants.push(code, MADE, op);
        pushRegister("rs1");
        if (op.format().hasRs2()) {
            pushRegister("rs2");
        } else {
            pushImmediate();
        }
        RowConstants.apply(code);
    }

    private void branch(Op op) {
        apply(op);
        code.push(0L);
        code.ifCmp(Type.LONG_TYPE, GeneratorAdapter.EQ, onward);
        code.loadArg(PORT);
        pushTarget();
        code.putField(PORT_TYPE, "pc", Type.LONG_TYPE);
        code.goTo(jumped);
    }

    /** Pushes RAM, and the offset of the access in it. */
    private void locate(int tlb, int size) {
        pushSum();
        code.storeLocal(address);
        port.requireInTlb(tlb, address, size, stopped);
        code.loadLocal(port.data);
        port.pushOffset(tlb, address);
    }

    /** Moves the value on the stack to rd. */
    private void finish() {
        code.loadLocal(port.x);
        code.loadLocal(word);
        call("void setRd(long, long[], long)");
        code.goTo(onward);
    }

    /** To the address on the stack. */
    private void jump() {
        code.loadArg(PORT);
        code.loadLocal(word);
        code.loadArg(END);
        call("void jump(long, tandem.emulator.hart.Port, long, long)");
        code.goTo(jumped);
    }

    private void pushRegister(String field) {
        code.loadLocal(port.x);
        code.loadLocal(word);
        call("long " + field + "(long[], long)");
    }

    private void pushImmediate() {
        code.loadLocal(word);
        call("long immediate(long)");
    }

    private void pushSum() {
        pushRegister("rs1");
        pushImmediate();
        code.math(GeneratorAdapter.ADD, Type.LONG_TYPE);
    }

    private void pushTarget() {
        code.loadLocal(word);
        code.loadArg(END);
        call("long target(long, long)");
    }

    private void pushNextIndex() {
        code.loadArg(INDEX);
        code.push(1);
        code.math(GeneratorAdapter.ADD, Type.INT_TYPE);
    }

    private void call(String helper) {
        code.invokeStatic(BASE, Method.getMethod(helper));
    }
}
