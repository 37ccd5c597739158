package tandem.difftest.reference.recording;

/** The first byte of each record. The order is part of the format: new tags go at the end. */
enum RecordTag {
    END,
    STEP,
    STATE,
    SPAN,
    SPAN_DIGEST,
    HART_SWITCH,
    TRAP,
    WALK,
    PREFETCH,
    DISK_COMPLETED,
    KEY,
    DEVICE_TREE,
    CHECKPOINT,
    PRINTED,
    DISK_DIGEST,
    STALE_TRANSLATION,
    DISK_DELIVERY;

    /** The bits of a step's flags, above the two for its access. */
    static final int TRAPPED = 1 << 2;

    static final int NO_RESULT = 1 << 3;
    static final int FCSR_SHIFT = 4;

    /** The bit above a state's privilege. */
    static final int HAS_FLOATS = 1 << 2;
}
