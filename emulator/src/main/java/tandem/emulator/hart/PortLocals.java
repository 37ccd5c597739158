package tandem.emulator.hart;

import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.isa.Alu;
import tandem.emulator.memory.Bytes;

/**
 * The parts of a {@link Port} in the locals of a generated method, whose first argument it is, and the code that goes
 * through them to RAM.
 */
public final class PortLocals {
    private static final Type PORT = Type.getType(Port.class);
    private static final Type TLB = Type.getType(Tlb.class);
    private static final Type BYTES = Type.getType(Bytes.class);
    private static final Type LONGS = Type.getType(long[].class);
    private static final Method HOLDS = Method.getMethod("boolean holds(long[], long, long, int)");
    private static final Method OFFSET = Method.getMethod("int offset(long[], long)");
    private static final Method SIGN_EXTEND = Method.getMethod("long signExtend(long, int)");

    public final int x;
    public final int data;

    // The entries of two TLBs, which are always in the same context.
    public final int loads;
    public final int stores;

    private final int context;
    private final GeneratorAdapter code;

    /** Writes the code that fills the locals. */
    public PortLocals(GeneratorAdapter code) {
        this.code = code;
        this.x = fromPort("x", LONGS);
        this.data = fromPort("data", Type.getType(byte[].class));
        this.loads = fromTlb("loads", "entries", LONGS);
        this.stores = fromTlb("stores", "entries", LONGS);
        this.context = fromTlb("loads", "context", Type.LONG_TYPE);
    }

    /** Gives a new local that holds a field of the port. */
    public int fromPort(String field, Type type) {
        code.loadArg(0);
        code.getField(PORT, field, type);
        return keep(type);
    }

    private int fromTlb(String tlb, String field, Type type) {
        code.loadArg(0);
        code.getField(PORT, tlb, TLB);
        code.getField(TLB, field, type);
        return keep(type);
    }

    private int keep(Type type) {
        int local = code.newLocal(type);
        code.storeLocal(local);
        return local;
    }

    /** Goes to {@code otherwise} unless the TLB holds that many bytes at the address in this local. */
    public void requireInTlb(int tlb, int address, int size, Label otherwise) {
        code.loadLocal(tlb);
        code.loadLocal(context);
        code.loadLocal(address);
        code.push(size);
        code.invokeStatic(TLB, HOLDS);
        code.ifZCmp(GeneratorAdapter.EQ, otherwise);
    }

    /** Pushes where in RAM an address lies that the TLB holds. */
    public void pushOffset(int tlb, int address) {
        code.loadLocal(tlb);
        code.loadLocal(address);
        code.invokeStatic(TLB, OFFSET);
    }

    /** With RAM and an offset on the stack. */
    public void read(int size) {
        code.invokeStatic(BYTES, new Method("get" + size, "([BI)J"));
    }

    /** With RAM, an offset and a value on the stack. */
    public void write(int size) {
        code.invokeStatic(BYTES, new Method("set" + size, "([BIJ)V"));
    }

    /** Extends the sign of a value of that many bytes, on the stack. */
    public void signExtend(int size) {
        if (size < Long.BYTES) {
            code.push(size);
            code.invokeStatic(Type.getType(Alu.class), SIGN_EXTEND);
        }
    }
}
