package tandem.emulator.isa;

/** The fields of mstatus, of which sstatus shows some. */
public enum Status {
    SIE(1, 1),
    MIE(3, 1),
    SPIE(5, 1),
    MPIE(7, 1),
    SPP(8, 1),
    VS(9, 2),
    MPP(11, 2),
    FS(13, 2),
    MPRV(17, 1),
    SUM(18, 1),
    MXR(19, 1),
    TVM(20, 1),
    TW(21, 1),
    TSR(22, 1),
    UXL(32, 2),
    SXL(34, 2),
    GVA(38, 1),
    MPV(39, 1),
    SD(63, 1);

    private final int shift;
    private final long mask;

    Status(int shift, int width) {
        this.shift = shift;
        this.mask = ((1L << width) - 1) << shift;
    }

    public static long maskOf(Status... fields) {
        long mask = 0;
        for (Status field : fields) {
            mask |= field.mask;
        }
        return mask;
    }

    public long mask() {
        return mask;
    }

    public long get(long status) {
        return (status & mask) >>> shift;
    }

    public boolean isSet(long status) {
        return (status & mask) != 0;
    }

    /** {@code status} with this field replaced. */
    public long with(long status, long value) {
        return (status & ~mask) | (value << shift);
    }
}
