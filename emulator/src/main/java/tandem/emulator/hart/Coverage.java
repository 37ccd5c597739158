package tandem.emulator.hart;

import tandem.emulator.isa.Instruction;

/** Which instructions in a range of addresses have completed outside user mode, and which ways each has gone. */
public final class Coverage {
    /** The instruction went on to the one after it. */
    public static final int FELL_THROUGH = 1;

    /** It went somewhere else. */
    public static final int JUMPED = 2;

    private final long start;
    private final byte[] ways;
    private int edges;

    /** Covers the virtual addresses from {@code start}, for that many bytes. */
    public Coverage(long start, int bytes) {
        this.start = start;
        this.ways = new byte[(bytes + 1) / 2];
    }

    void add(long pc, Instruction instruction, long next) {
        long slot = (pc - start) >>> 1;
        int way = next == pc + instruction.length() ? FELL_THROUGH : JUMPED;
        if (slot < ways.length && (ways[(int) slot] & way) == 0) {
            ways[(int) slot] |= (byte) way;
            edges++;
        }
    }

    /** How many pairs of an instruction and a way have been seen. It grows when a run reaches anything new. */
    public int edges() {
        return edges;
    }

    /** {@link #FELL_THROUGH}, {@link #JUMPED}, both or neither. */
    public int ways(long pc) {
        long slot = (pc - start) >>> 1;
        return slot < ways.length ? ways[(int) slot] : 0;
    }

    public boolean includes(long pc) {
        return (pc - start) >>> 1 < ways.length;
    }
}
