package tandem.emulator.translator;

import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Coverage;
import tandem.emulator.memory.Memory;

/** A region as one machine knows it: with the bytes that it stands for, and whether the coverage lets it run. */
final class Entry {
    final long pc;
    final boolean isObserved;
    final Region region;

    /** Where the bytes start, counted from {@link #pc}. */
    final int offset;

    final byte[] bytes;

    /** The region that had this slot before. */
    @Nullable
    Entry older;

    private final Plan.Node[] nodes;
    private long coveredInRound = -1;
    private long lackingAt = -1;

    Entry(Plan plan, long physical, Memory ram) {
        this.pc = plan.entry();
        this.isObserved = plan.isObserved();
        this.region = Regions.of(plan);
        this.offset = (int) (plan.start() - plan.entry());
        this.bytes = ram.readBytes(physical + offset, plan.bytes());
        this.nodes = plan.nodes().values().toArray(Plan.Node[]::new);
    }

    /** Whether running the region could add nothing to the coverage. The answer is kept for as long as it must hold. */
    boolean addsNothingTo(Coverage coverage) {
        long moment = (coverage.round() << 32) + coverage.edges();
        if (coveredInRound == coverage.round() || lackingAt == moment) {
            return coveredInRound == coverage.round();
        }
        for (Plan.Node node : nodes) {
            if (coverage.includes(node.pc()) && (node.ways() & ~coverage.ways(node.pc())) != 0) {
                lackingAt = moment;
                return false;
            }
        }
        coveredInRound = coverage.round();
        return true;
    }
}
