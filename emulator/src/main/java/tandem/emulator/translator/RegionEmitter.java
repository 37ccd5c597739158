package tandem.emulator.translator;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import tandem.emulator.isa.Paging;

/**
 * Writes the body of {@link Region#run}: the flow from node to node. An instruction that cannot go on gives up before
 * it has changed anything, and the interpreter runs it instead.
 */
final class RegionEmitter {
    private final GeneratorAdapter code;
    private final RegionPlan plan;
    private final MethodLocals frame;
    private final RegionExits exits;
    private final InstructionEmitter effects;
    private final Map<Integer, Label> blocks = new HashMap<>();

    /** {@code owner} has a constant for the function of each instruction, named after its row. */
    RegionEmitter(GeneratorAdapter code, Type owner, RegionPlan plan) {
        this.code = code;
        this.plan = plan;
        this.frame = new MethodLocals(code, plan);
        this.exits = new RegionExits(code, frame);
        this.effects = new InstructionEmitter(code, owner, frame, plan.isObserved());
    }

    List<RegionExits.Exit> emit() {
        List<List<Integer>> runs = plan.blocks();
        runs.forEach(run -> blocks.put(run.get(0), new Label()));
        // Every loop has a way back to an earlier node. Between those, no instruction can run twice.
        Set<Integer> heads = new HashSet<>(List.of(0));
        Set<Integer> inNewPage = new HashSet<>(List.of(0));
        for (int index = 0; index < plan.nodes().size(); index++) {
            RegionPlan.Node node = plan.nodes().get(index);
            for (int successor : node.successors().toArray()) {
                if (successor <= index) {
                    heads.add(successor);
                }
                if (Paging.pageOf(node.pc())
                        != Paging.pageOf(plan.nodes().get(successor).pc())) {
                    inNewPage.add(successor);
                }
            }
        }
        for (List<Integer> run : runs) {
            code.mark(blocks.get(run.get(0)));
            if (heads.contains(run.get(0))) {
                exits.require(plan.nodes().size(), plan.nodes().get(run.get(0)).pc());
            }
            block(run, inNewPage);
        }
        return exits.emit();
    }

    private void block(List<Integer> run, Set<Integer> inNewPage) {
        SharedLookups windows = new SharedLookups(plan, run);
        exits.pay(run.size());
        int unrun = run.size();
        for (int index : run) {
            RegionPlan.Node node = plan.nodes().get(index);
            int refund = unrun--;
            Supplier<Label> giveUp = () -> exits.to(node.pc(), refund);
            if (inNewPage.contains(index)) {
                effects.enterPage(node, giveUp);
            }
            switch (node.instruction().kind()) {
                case BRANCH -> branch(node, giveUp, unrun);
                case JUMP -> {
                    effects.constant(node, node.next(), giveUp);
                    goOn(node.jump(), node.target(), unrun);
                }
                case JUMP_REGISTER -> jumpByRegister(node, giveUp, unrun);
                default -> {
                    effects.straight(node, () -> windows.of(index), giveUp);
                    goOn(node.onward(), node.next(), unrun);
                }
            }
        }
    }

    /** The next node of the same block needs no jump. */
    private void goOn(int index, long pc, int unrun) {
        if (index < 0) {
            code.goTo(exits.to(pc, unrun));
        } else if (blocks.containsKey(index)) {
            code.goTo(blocks.get(index));
        }
    }

    /** The way that stays in the block comes last. */
    private void branch(RegionPlan.Node node, Supplier<Label> giveUp, int unrun) {
        long target = node.pc() + node.instruction().immediate();
        boolean jumpsLast = node.onward() < 0;
        Label last = new Label();
        effects.apply(node.instruction());
        code.push(0L);
        code.ifCmp(Type.LONG_TYPE, jumpsLast ? GeneratorAdapter.NE : GeneratorAdapter.EQ, last);
        way(node, jumpsLast ? node.onward() : node.jump(), jumpsLast ? node.next() : target, giveUp, unrun);
        code.mark(last);
        way(node, jumpsLast ? node.jump() : node.onward(), jumpsLast ? target : node.next(), giveUp, unrun);
    }

    private void way(RegionPlan.Node branch, int index, long pc, Supplier<Label> giveUp, int unrun) {
        if (index == RegionPlan.UNSEEN) {
            code.goTo(giveUp.get());
        } else {
            effects.constant(branch, 0, giveUp);
            goOn(index, pc, unrun);
        }
    }

    private void jumpByRegister(RegionPlan.Node node, Supplier<Label> giveUp, int unrun) {
        frame.push(node.instruction().rs1(), node.instruction().immediate());
        code.push(~1L);
        code.math(GeneratorAdapter.AND, Type.LONG_TYPE);
        code.storeLocal(frame.address);
        if (node.jump() >= 0) {
            compareAddress(GeneratorAdapter.NE, node.target(), giveUp.get());
            effects.constant(node, node.next(), giveUp);
            goOn(node.jump(), node.target(), unrun);
        } else {
            // Coverage tells a jump to the next instruction from any other.
            compareAddress(GeneratorAdapter.EQ, node.next(), giveUp.get());
            effects.constant(node, node.next(), giveUp);
            exits.leaveFor(frame.address, unrun);
        }
    }

    private void compareAddress(int relation, long pc, Label then) {
        code.loadLocal(frame.address);
        code.push(pc);
        code.ifCmp(Type.LONG_TYPE, relation, then);
    }
}
