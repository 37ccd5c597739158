package tandem.emulator.translator;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import tandem.emulator.isa.Instruction;

/**
 * What one region holds: a graph of instructions, entered at the first. A function that is called from two places is
 * in it twice. Equal plans make equal code, whichever machine they come from.
 */
record RegionPlan(List<Node> nodes, boolean isObserved) {
    /** In place of a node's index: the region is left by this way. */
    static final int OUTSIDE = -1;

    /** The way has never been taken, and is left to the interpreter. */
    static final int UNSEEN = -2;

    /**
     * An instruction, and the nodes that follow it.
     *
     * @param onward the node after it in memory
     * @param jump the node at {@code target}, which for a jump by register is only the likely one
     */
    record Node(long pc, int bits, int onward, int jump, long target) {
        Instruction instruction() {
            return Instruction.decode(bits);
        }

        long next() {
            return pc + instruction().length();
        }

        IntStream successors() {
            return IntStream.of(onward, jump).filter(index -> index >= 0);
        }
    }

    /** The first nodes alone. */
    RegionPlan limitedTo(int count) {
        IntUnaryOperator cut = index -> index < count ? index : OUTSIDE;
        return new RegionPlan(
                nodes.stream()
                        .limit(count)
                        .map(node -> new Node(
                                node.pc,
                                node.bits,
                                cut.applyAsInt(node.onward),
                                cut.applyAsInt(node.jump),
                                node.target))
                        .toList(),
                isObserved);
    }

    /** The indexes in runs that are entered only at the first, and left before the last only for the outside. */
    List<List<Integer>> blocks() {
        int[] ways = new int[nodes.size()];
        ways[0] = 2;
        for (Node node : nodes) {
            int weight = (int) node.successors().count();
            node.successors().forEach(index -> ways[index] += weight);
        }
        List<List<Integer>> blocks = new ArrayList<>();
        for (int first = 0; first < ways.length; first++) {
            if (ways[first] > 1) {
                List<Integer> block = new ArrayList<>();
                for (int at = first;
                        at >= 0;
                        at = nodes.get(at)
                                .successors()
                                .filter(index -> ways[index] == 1)
                                .findFirst()
                                .orElse(OUTSIDE)) {
                    block.add(at);
                }
                blocks.add(block);
            }
        }
        return blocks;
    }
}
