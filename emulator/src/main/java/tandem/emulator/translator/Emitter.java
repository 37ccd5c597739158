package tandem.emulator.translator;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongBinaryOperator;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.Tlb;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.memory.Memory;

/**
 * Writes the body of {@link Region#run}. A block pays for all its instructions as it begins. An instruction that cannot
 * go on gives up before it has changed anything, with a refund, and the interpreter runs it instead.
 */
final class Emitter {
    private static final Type ALU = Type.getType(Alu.class);
    private static final Type MEMORY = Type.getType(Memory.class);
    private static final Type OBSERVER = Type.getType(Accelerator.Observer.class);
    private static final Type FUNCTION = Type.getType(LongBinaryOperator.class);
    private static final Type LONG = Type.LONG_TYPE;

    private static final Method APPLY = Method.getMethod("long applyAsLong(long, long)");
    private static final Method SIGN_EXTEND = Method.getMethod("long signExtend(long, int)");
    private static final Method TRUNCATE = Method.getMethod("long truncate(long, int)");
    private static final Method LOOKUP = Method.getMethod("long lookup(long, int)");
    private static final Method READ = Method.getMethod("long read(long, int)");
    private static final Method WRITE = Method.getMethod("void writeMarked(long, int, long)");
    private static final Method COMPUTED = Method.getMethod("void computed(long, int, int, long)");
    private static final Method LOADED = Method.getMethod("void loaded(long, int, int, long, int, long, long, long)");
    private static final Method STORED = Method.getMethod("void stored(long, int, int, long, long, long)");

    private final GeneratorAdapter code;
    private final Type owner;
    private final Plan plan;
    private final Frame frame;
    private final Map<Long, Label> blocks = new HashMap<>();
    private final Map<Exit, Label> exits = new LinkedHashMap<>();
    private final Label end = new Label();

    private record Exit(long pc, int refund) {}

    /** {@code owner} has a constant for the function of each instruction, named after its row. */
    Emitter(GeneratorAdapter code, Type owner, Plan plan) {
        this.code = code;
        this.owner = owner;
        this.plan = plan;
        this.frame = new Frame(code, plan);
    }

    void emit() {
        List<List<Plan.Node>> runs = plan.blocks();
        runs.forEach(run -> blocks.put(run.get(0).pc(), new Label()));
        code.goTo(place(plan.entry()));
        runs.forEach(this::block);
        exits.forEach((exit, label) -> {
            code.mark(label);
            addToBudget(exit.refund);
            code.push(exit.pc);
            leave();
        });
        code.mark(end);
        frame.leave();
    }

    private void block(List<Plan.Node> run) {
        code.mark(place(run.get(0).pc()));
        code.loadArg(Frame.BUDGET);
        code.push((long) run.size());
        code.ifCmp(LONG, GeneratorAdapter.LT, exit(run.get(0).pc(), 0));
        addToBudget(-run.size());
        for (int i = 0; i < run.size(); i++) {
            instruction(run.get(i), new Exit(run.get(i).pc(), run.size() - i));
        }
        Plan.Node last = run.get(run.size() - 1);
        Kind kind = last.instruction().kind();
        if (kind != Kind.JUMP && kind != Kind.JUMP_REGISTER && kind != Kind.BRANCH) {
            code.goTo(place(last.next()));
        }
    }

    private void instruction(Plan.Node node, Exit giveUp) {
        Instruction i = node.instruction();
        switch (i.kind()) {
            case COMPUTE -> {
                apply(i, i.immediate());
                finish(node);
            }
            case ADD_TO_PC, FENCE -> {
                code.push(node.target());
                finish(node);
            }
            case JUMP -> {
                code.push(node.next());
                finish(node);
                code.goTo(i.rd() == 0 ? place(node.target()) : exit(node.target(), 0));
            }
            case JUMP_REGISTER -> jumpByRegister(node, giveUp);
            case BRANCH -> branch(node, giveUp);
            case LOAD, LOAD_UNSIGNED -> load(node, giveUp);
            case STORE -> store(node, giveUp);
            default -> throw new IllegalArgumentException(i.op() + " is not translated");
        }
    }

    /** Pushes the row's function of rs1, and of rs2 plus {@code offset}. */
    private void apply(Instruction i, long offset) {
        code.getStatic(owner, i.op().name(), FUNCTION);
        frame.push(i.rs1());
        sum(i.rs2(), offset);
        code.invokeInterface(FUNCTION, APPLY);
    }

    private void sum(int register, long offset) {
        frame.push(register);
        if (offset != 0) {
            code.push(offset);
            code.math(GeneratorAdapter.ADD, LONG);
        }
    }

    /** Moves the value on the stack to rd, and tells the observer. */
    private void finish(Plan.Node node) {
        frame.pop(node.instruction().rd());
        if (plan.isObserved()) {
            beginReport(node);
            pushResult(node);
            code.invokeInterface(OBSERVER, COMPUTED);
        }
    }

    private void jumpByRegister(Plan.Node node, Exit giveUp) {
        sum(node.instruction().rs1(), node.instruction().immediate());
        code.push(~1L);
        code.math(GeneratorAdapter.AND, LONG);
        code.storeLocal(frame.address);
        for (int way : new int[] {Coverage.FELL_THROUGH, Coverage.JUMPED}) {
            if (!node.may(way)) {
                code.loadLocal(frame.address);
                code.push(node.next());
                code.ifCmp(LONG, way == Coverage.JUMPED ? GeneratorAdapter.NE : GeneratorAdapter.EQ, exit(giveUp));
            }
        }
        code.push(node.next());
        finish(node);
        code.loadLocal(frame.address);
        leave();
    }

    private void branch(Plan.Node node, Exit giveUp) {
        Label taken = new Label();
        apply(node.instruction(), 0);
        code.push(0L);
        code.ifCmp(LONG, GeneratorAdapter.NE, taken);
        goOn(node, node.next(), giveUp);
        code.mark(taken);
        goOn(node, node.target(), giveUp);
    }

    private void goOn(Plan.Node branch, long pc, Exit giveUp) {
        if (branch.successors().contains(pc)) {
            code.push(0L);
            finish(branch);
            code.goTo(place(pc));
        } else {
            code.goTo(exit(giveUp));
        }
    }

    private void load(Plan.Node node, Exit giveUp) {
        Instruction i = node.instruction();
        translate(i, frame.loads, giveUp);
        code.loadLocal(frame.ram);
        code.loadLocal(frame.physical);
        code.push(i.size());
        code.invokeVirtual(MEMORY, READ);
        code.storeLocal(frame.value);
        code.loadLocal(frame.value);
        if (i.kind() == Kind.LOAD) {
            code.push(i.size());
            code.invokeStatic(ALU, SIGN_EXTEND);
        }
        frame.pop(i.rd());
        if (plan.isObserved()) {
            beginReport(node);
            pushResult(node);
            pushAccess(i);
            code.loadLocal(frame.value);
            code.invokeInterface(OBSERVER, LOADED);
        }
    }

    private void store(Plan.Node node, Exit giveUp) {
        Instruction i = node.instruction();
        translate(i, frame.stores, giveUp);
        // The distance of the last byte from the region's code, with the negative ones made large.
        code.loadLocal(frame.physical);
        code.loadArg(Frame.CODE);
        code.math(GeneratorAdapter.SUB, LONG);
        code.push(i.size() - 1L);
        code.math(GeneratorAdapter.ADD, LONG);
        code.push(Long.MAX_VALUE);
        code.math(GeneratorAdapter.AND, LONG);
        code.push(plan.bytes() + i.size() - 1L);
        code.ifCmp(LONG, GeneratorAdapter.LT, exit(giveUp));

        code.loadLocal(frame.ram);
        code.loadLocal(frame.physical);
        code.push(i.size());
        frame.push(i.rs2());
        code.invokeVirtual(MEMORY, WRITE);
        if (plan.isObserved()) {
            beginReport(node);
            pushAccess(i);
            frame.push(i.rs2());
            code.push(i.size());
            code.invokeStatic(ALU, TRUNCATE);
            code.invokeInterface(OBSERVER, STORED);
        }
    }

    private void translate(Instruction i, int tlb, Exit giveUp) {
        sum(i.rs1(), i.immediate());
        code.storeLocal(frame.address);
        code.loadLocal(tlb);
        code.loadLocal(frame.address);
        code.push(i.size());
        code.invokeVirtual(Type.getType(Tlb.class), LOOKUP);
        code.storeLocal(frame.physical);
        code.loadLocal(frame.physical);
        code.push(Tlb.MISS);
        code.ifCmp(LONG, GeneratorAdapter.EQ, exit(giveUp));
    }

    private void beginReport(Plan.Node node) {
        code.loadLocal(frame.observer);
        code.push(node.pc());
        code.push(node.bits());
    }

    private void pushResult(Plan.Node node) {
        code.push(node.instruction().rd());
        frame.push(node.instruction().rd());
    }

    private void pushAccess(Instruction i) {
        code.push(i.size());
        code.loadLocal(frame.address);
        code.loadLocal(frame.physical);
    }

    private void addToBudget(long amount) {
        if (amount != 0) {
            code.loadArg(Frame.BUDGET);
            code.push(amount);
            code.math(GeneratorAdapter.ADD, LONG);
            code.storeArg(Frame.BUDGET);
        }
    }

    /** Returns, with the pc on the stack. */
    private void leave() {
        code.storeLocal(frame.exitPc);
        code.goTo(end);
    }

    /** The block at this address, or else the way out to it. */
    private Label place(long pc) {
        Label block = blocks.get(pc);
        return block != null ? block : exit(pc, 0);
    }

    private Label exit(long pc, int refund) {
        return exit(new Exit(pc, refund));
    }

    private Label exit(Exit exit) {
        return exits.computeIfAbsent(exit, key -> new Label());
    }
}
