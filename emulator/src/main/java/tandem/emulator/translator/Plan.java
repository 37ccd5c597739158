package tandem.emulator.translator;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongToIntFunction;
import java.util.stream.LongStream;
import tandem.emulator.hart.Coverage;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Sv39;
import tandem.emulator.memory.Memory;

/**
 * What one region holds: the instructions that direct branches reach from its entry within one page. Equal plans make
 * equal code, whichever machine they come from.
 */
record Plan(long entry, SortedMap<Long, Node> nodes, boolean isObserved) {
    /** HotSpot stops inlining, and then compiling, in methods much larger than this many instructions make. */
    private static final int MOST_INSTRUCTIONS = 64;

    private static final Set<Kind> TRANSLATED = Set.of(
            Kind.COMPUTE,
            Kind.BRANCH,
            Kind.LOAD,
            Kind.LOAD_UNSIGNED,
            Kind.STORE,
            Kind.JUMP,
            Kind.JUMP_REGISTER,
            Kind.ADD_TO_PC,
            Kind.FENCE);

    /** An instruction, and the ways on from it that the region may take, as {@link Coverage} names them. */
    record Node(long pc, int bits, int ways) {
        Instruction instruction() {
            return Instruction.decode(bits);
        }

        long next() {
            return pc + instruction().length();
        }

        long target() {
            return pc + instruction().immediate();
        }

        boolean may(int way) {
            return (ways & way) != 0;
        }

        /** Where the region itself may go on. A call leaves it, since the callee's return could not come back. */
        List<Long> successors() {
            return switch (instruction().kind()) {
                case BRANCH ->
                    LongStream.of(next(), target())
                            .filter(pc -> may(pc == next() ? Coverage.FELL_THROUGH : Coverage.JUMPED))
                            .boxed()
                            .toList();
                case JUMP -> instruction().rd() == 0 ? List.of(target()) : List.of();
                case JUMP_REGISTER -> List.of();
                default -> List.of(next());
            };
        }
    }

    /**
     * Explores from {@code entry}, which lies at {@code physical} in RAM.
     *
     * @param ways gives the ways on from an address that may be translated; with none, the region stops before it
     */
    static Plan explore(long entry, long physical, Memory ram, LongToIntFunction ways, boolean isObserved) {
        SortedMap<Long, Node> nodes = new TreeMap<>();
        Deque<Long> pending = new ArrayDeque<>(List.of(entry));
        while (!pending.isEmpty() && nodes.size() < MOST_INSTRUCTIONS) {
            long pc = pending.removeFirst();
            if (nodes.containsKey(pc)
                    || Sv39.pageOf(pc) != Sv39.pageOf(entry)
                    || Sv39.pageOf(pc + 3) != Sv39.pageOf(entry)) {
                continue;
            }
            Node node = new Node(pc, Instruction.bitsOf(ram.readInt(physical + (pc - entry))), ways.applyAsInt(pc));
            if (node.ways != 0 && TRANSLATED.contains(node.instruction().kind())) {
                nodes.put(pc, node);
                pending.addAll(node.successors());
            }
        }
        return new Plan(entry, nodes, isObserved);
    }

    long start() {
        return nodes.firstKey();
    }

    /** From the first instruction to the end of the last, with any gaps between. */
    int bytes() {
        return (int) (Objects.requireNonNull(nodes.get(nodes.lastKey())).next() - start());
    }

    /** The nodes in runs that are entered only at the first, and left only at the last or by giving up. */
    List<List<Node>> blocks() {
        Set<Long> leaders = new HashSet<>(List.of(entry));
        Set<Long> reached = new HashSet<>();
        for (Node node : nodes.values()) {
            boolean transfers = node.instruction().kind() == Kind.BRANCH
                    || node.instruction().kind() == Kind.JUMP;
            // Instructions can overlap, so that two fall through to the same one.
            node.successors().stream()
                    .filter(pc -> !reached.add(pc) || transfers)
                    .forEach(leaders::add);
        }
        List<List<Node>> blocks = new ArrayList<>();
        for (Node first : nodes.values().stream()
                .filter(node -> leaders.contains(node.pc))
                .toList()) {
            List<Node> block = new ArrayList<>();
            for (Node node = first; node != null; ) {
                block.add(node);
                boolean goesOn = node.successors().equals(List.of(node.next())) && !leaders.contains(node.next());
                node = goesOn ? nodes.get(node.next()) : null;
            }
            blocks.add(block);
        }
        return blocks;
    }
}
