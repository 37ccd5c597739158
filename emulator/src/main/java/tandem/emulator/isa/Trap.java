package tandem.emulator.isa;

/** A trap as its handler sees it: the values of the cause, epc and tval registers. */
public record Trap(long cause, long epc, long tval) {
    public boolean isInterrupt() {
        return cause < 0;
    }

    public boolean is(Cause other) {
        return cause == other.value();
    }

    public boolean isPageFault() {
        return is(Cause.LOAD_PAGE_FAULT) || is(Cause.STORE_PAGE_FAULT) || is(Cause.FETCH_PAGE_FAULT);
    }

    /** Whether the trap came from fetching an instruction, so that none ran. */
    public boolean isFetchFault() {
        return is(Cause.FETCH_PAGE_FAULT) || is(Cause.FETCH_ACCESS_FAULT);
    }
}
