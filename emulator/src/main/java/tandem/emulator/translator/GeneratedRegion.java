package tandem.emulator.translator;

import java.util.List;
import tandem.emulator.hart.Port;

/** The base of each class that {@link RegionCompiler} makes. It has the table of {@link RegionExits}. */
abstract class GeneratedRegion extends Region {
    /** No instruction of a region leads to an odd address. */
    private static final long ALREADY_SET = -1;

    private long[] pcs = new long[0];
    private int[] refunds = new int[0];

    final void setExits(List<RegionExits.Exit> exits) {
        pcs = exits.stream().mapToLong(exit -> exit.pc().orElse(ALREADY_SET)).toArray();
        refunds = exits.stream().mapToInt(RegionExits.Exit::refund).toArray();
    }

    final long leave(Port port, long budget, int way) {
        if (pcs[way] != ALREADY_SET) {
            port.pc = pcs[way];
        }
        return budget + refunds[way];
    }
}
