package tandem.emulator.translator;

import java.util.function.Supplier;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.RowConstants;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;

/** Writes what one instruction does to registers and memory, and what it tells the observer first. */
final class InstructionEmitter {
    private static final Type ALU = Type.getType(Alu.class);

    private static final Type OBSERVER = Type.getType(Accelerator.Observer.class);

    private static final Method TRUNCATE = Method.getMethod("long truncate(long, int)");

    private static final Method PHYSICAL = Method.getMethod("long physical(int)");
    private static final Method STATUS = Method.getMethod("long supervisorStatus()");
    private static final Method SET_STATUS = Method.getMethod("boolean setSupervisorStatus(long)");
    private static final Method MAY_TRY_LOCK = Method.getMethod("boolean mayTryLock(long)");
    private static final Method ENTERING = Method.getMethod("boolean entering(long)");
    private static final Method COMPUTED = Method.getMethod("boolean computed(long, int, int, long)");
    private static final Method LOADED =
            Method.getMethod("boolean loaded(long, int, int, long, int, long, long, long)");
    private static final Method STORED = Method.getMethod("boolean stored(long, int, int, long, long, long)");

    private final GeneratorAdapter code;
    private final Type owner;
    private final MethodLocals frame;
    private final boolean isObserved;

    InstructionEmitter(GeneratorAdapter code, Type owner, MethodLocals frame, boolean isObserved) {
        this.code = code;
        this.owner = owner;
        this.frame = frame;
        this.isObserved = isObserved;
    }

    void enterPage(RegionPlan.Node node, Supplier<Label> giveUp) {
        if (isObserved) {
            code.loadLocal(frame.observer);
            code.push(Paging.pageOf(node.pc()));
            ask(ENTERING, giveUp);
        }
    }

    /** An instruction that goes on to the next. */
    void straight(RegionPlan.Node node, Supplier<SharedLookups.Place> place, Supplier<Label> giveUp) {
        Instruction i = node.instruction();
        switch (i.kind()) {
            case COMPUTE -> {
                apply(i);
                finish(node, giveUp);
            }
            case ADD_TO_PC, FENCE -> constant(node, node.pc() + i.immediate(), giveUp);
            case LOAD, LOAD_UNSIGNED -> load(node, place.get(), giveUp);
            case STORE -> store(node, place.get(), giveUp);
            case ATOMIC -> atomic(i, place.get(), giveUp);
            case CSR_SWAP, CSR_MODIFY -> status(node, giveUp);
            default -> throw new IllegalArgumentException(i.op() + " is not translated");
        }
    }

    /** Pushes the row's function of the instruction's operands. */
    void apply(Instruction i) {
        // A third of all code moves a register or adds a constant, and a call for that would double a region's size.
        if (i.op().means(Op.ADDI) || i.op().means(Op.LUI) || (i.op().means(Op.ADD) && i.rs1() == 0)) {
            frame.push(i.rs1() | i.rs2(), i.immediate());
            return;
        }
        pushFunction(i);
        frame.push(i.rs1(), 0);
        frame.push(i.rs2(), i.kind() == Kind.BRANCH ? 0 : i.immediate());
        RowConstants.apply(code);
    }

    private void pushFunction(Instruction i) {
        RowConstants.push(code, owner, i.op());
    }

    /** An instruction whose only effect, if any, is to put this into rd. */
    void constant(RegionPlan.Node node, long value, Supplier<Label> giveUp) {
        if (isObserved || node.instruction().rd() != 0) {
            code.push(value);
            finish(node, giveUp);
        }
    }

    /** Moves the value on the stack to rd. */
    private void finish(RegionPlan.Node node, Supplier<Label> giveUp) {
        if (isObserved) {
            beginReport(node, true);
            ask(COMPUTED, giveUp);
            code.loadLocal(frame.result);
        }
        frame.pop(node.instruction().rd());
    }

    private void load(RegionPlan.Node node, SharedLookups.Place place, Supplier<Label> giveUp) {
        Instruction i = node.instruction();
        open(i, place, giveUp);
        read(i, place);
        if (isObserved) {
            code.storeLocal(frame.value);
            code.loadLocal(frame.value);
        }
        if (i.kind() == Kind.LOAD) {
            frame.port.signExtend(i.size());
        }
        if (isObserved) {
            beginReport(node, true);
            pushAccess(i, place);
            code.loadLocal(frame.value);
            ask(LOADED, giveUp);
            code.loadLocal(frame.result);
        }
        frame.pop(i.rd());
    }

    private void store(RegionPlan.Node node, SharedLookups.Place place, Supplier<Label> giveUp) {
        Instruction i = node.instruction();
        open(i, place, giveUp);
        if (isObserved) {
            beginReport(node, false);
            pushAccess(i, place);
            frame.push(i.rs2(), 0);
            code.push(i.size());
            code.invokeStatic(ALU, TRUNCATE);
            ask(STORED, giveUp);
        }
        write(i, place, () -> frame.push(i.rs2(), 0));
    }

    private void atomic(Instruction i, SharedLookups.Place place, Supplier<Label> giveUp) {
        open(i, place, giveUp);
        pushOffset(place);
        code.push(i.size() - 1);
        code.math(GeneratorAdapter.AND, Type.INT_TYPE);
        code.ifZCmp(GeneratorAdapter.NE, giveUp.get());
        read(i, place);
        frame.port.signExtend(i.size());
        code.storeLocal(frame.value);
        if (i.takesLock()) {
            code.loadArg(MethodLocals.PORT);
            code.loadLocal(frame.value);
            code.invokeVirtual(MethodLocals.PORT_TYPE, MAY_TRY_LOCK);
            code.ifZCmp(GeneratorAdapter.EQ, giveUp.get());
        }
        write(i, place, () -> {
            pushFunction(i);
            code.loadLocal(frame.value);
            frame.push(i.rs2(), 0);
            frame.port.signExtend(i.size());
            RowConstants.apply(code);
        });
        code.loadLocal(frame.value);
        frame.pop(i.rd());
    }

    private void status(RegionPlan.Node node, Supplier<Label> giveUp) {
        Instruction i = node.instruction();
        code.loadArg(MethodLocals.PORT);
        code.invokeVirtual(MethodLocals.PORT_TYPE, STATUS);
        if (i.writesCsr()) {
            code.storeLocal(frame.value);
            code.loadArg(MethodLocals.PORT);
            pushFunction(i);
            code.loadLocal(frame.value);
            frame.push(i.readsRs1() ? i.rs1() : 0, i.readsRs1() ? 0 : i.rs1());
            RowConstants.apply(code);
            code.invokeVirtual(MethodLocals.PORT_TYPE, SET_STATUS);
            code.ifZCmp(GeneratorAdapter.EQ, giveUp.get());
            code.loadLocal(frame.value);
        }
        finish(node, giveUp);
    }

    /** Looks the window up, if this is its first access. A miss is left to the interpreter: a call is costly. */
    private void open(Instruction i, SharedLookups.Place place, Supplier<Label> giveUp) {
        SharedLookups.Window window = place.window();
        if (window.local < 0) {
            window.local = code.newLocal(Type.INT_TYPE);
            int tlb = window.isWritten ? frame.port.stores : frame.port.loads;
            frame.push(i.rs1(), i.immediate() - place.offset() + window.low);
            code.storeLocal(frame.address);
            frame.port.requireInTlb(tlb, frame.address, (int) (window.high - window.low), giveUp.get());
            frame.port.pushOffset(tlb, frame.address);
            code.storeLocal(window.local);
        }
    }

    private void pushOffset(SharedLookups.Place place) {
        code.loadLocal(place.window().local);
        if (place.offset() != place.window().low) {
            code.push((int) (place.offset() - place.window().low));
            code.math(GeneratorAdapter.ADD, Type.INT_TYPE);
        }
    }

    private void read(Instruction i, SharedLookups.Place place) {
        code.loadLocal(frame.port.data);
        pushOffset(place);
        frame.port.read(i.size());
    }

    private void write(Instruction i, SharedLookups.Place place, Runnable pushValue) {
        code.loadLocal(frame.port.data);
        pushOffset(place);
        pushValue.run();
        frame.port.write(i.size());
    }

    /** With a result, that is taken from the stack, and kept for rd. */
    private void beginReport(RegionPlan.Node node, boolean hasResult) {
        if (hasResult) {
            code.storeLocal(frame.result);
        }
        code.loadLocal(frame.observer);
        code.push(node.pc());
        code.push(node.bits());
        if (hasResult) {
            code.push(node.instruction().rd());
            if (node.instruction().rd() == 0) {
                code.push(0L);
            } else {
                code.loadLocal(frame.result);
            }
        }
    }

    private void pushAccess(Instruction i, SharedLookups.Place place) {
        code.push(i.size());
        frame.push(i.rs1(), i.immediate());
        code.loadArg(MethodLocals.PORT);
        pushOffset(place);
        code.invokeVirtual(MethodLocals.PORT_TYPE, PHYSICAL);
    }

    private void ask(Method question, Supplier<Label> giveUp) {
        code.invokeInterface(OBSERVER, question);
        code.ifZCmp(GeneratorAdapter.EQ, giveUp.get());
    }
}
