package tandem.difftest.investigate.gdb;

import tandem.difftest.investigate.inspect.GuestMemory;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** A breakpoint or a watchpoint. */
record StopPoint(Kind kind, long address, long length) {
    /** As many as the largest RAM has. */
    private static final int MOST_PAGES = Board.MAX_RAM / Paging.PAGE_SIZE;

    /** In the order of their numbers in a Z packet, each with its name in a stop reply and the accesses it sees. */
    enum Kind {
        SOFTWARE("swbreak", 0),
        HARDWARE("hwbreak", 0),
        WRITE("watch", Commit.STORES),
        READ("rwatch", Commit.LOADS),
        ACCESS("awatch", Commit.LOADS | Commit.STORES);

        private final String reason;
        private final int accesses;

        Kind(String reason, int accesses) {
            this.reason = reason;
            this.accesses = accesses;
        }
    }

    boolean isBreakpoint() {
        return kind.accesses == 0;
    }

    boolean sees(Access access) {
        return (kind.accesses & (access == Access.STORE ? Commit.STORES : access == Access.LOAD ? Commit.LOADS : 0))
                != 0;
    }

    boolean covers(long virtual, int size) {
        return overlaps(address, virtual, size);
    }

    boolean coversPhysical(long physical, int size) {
        return overlaps(GuestMemory.outOfWindow(address), physical, size);
    }

    /** Whether these bytes of one frame are among the watched ones, by their own address or as this hart maps them. */
    boolean liesAt(long physical, int size, Hart hart) {
        long frame = Paging.pageOf(physical);
        long page = Paging.pageOf(address);
        for (int pages = 0; pages < MOST_PAGES && covers(page, Paging.PAGE_SIZE); pages++) {
            if (covers(page + physical - frame, size) && hart.physical(page) == frame) {
                return true;
            }
            page += Paging.PAGE_SIZE;
        }
        return coversPhysical(physical, size);
    }

    /** Whether the instruction that this hart has just run touched these bytes, by either of their addresses. */
    boolean isTouchedBy(Hart hart, Machine machine) {
        Commit commit = hart.commit();
        if ((commit.access & kind.accesses) == 0) {
            return false;
        }
        long physical = GuestMemory.outOfWindow(address);
        int head = (int) Math.min(commit.size, Paging.PAGE_SIZE - (commit.address & Paging.OFFSET_MASK));
        if (overlaps(address, commit.address, commit.size) || overlaps(physical, commit.physical, head)) {
            return true;
        }
        return head < commit.size
                && new GuestMemory(machine, hart)
                        .translate(commit.address + head).stream()
                                .anyMatch(tail -> overlaps(physical, tail, commit.size - head));
    }

    private boolean overlaps(long start, long other, int size) {
        return Long.compareUnsigned(other - start, length) < 0 || Long.compareUnsigned(start - other, size) < 0;
    }

    /** Its part of a stop reply. */
    String reason() {
        return kind.reason + ":" + (isBreakpoint() ? "" : Long.toHexString(address)) + ";";
    }
}
