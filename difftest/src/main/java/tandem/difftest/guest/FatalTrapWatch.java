package tandem.difftest.guest;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.PageWalk;

/** Keeps the trap with which a kernel's trouble began, since those that follow overwrite its CSRs. */
final class FatalTrapWatch {
    private final CodeLocator locator;

    /** For each hart, the last trap that was not one at the very start of a handler. */
    private final @Nullable Taken[] firstTraps;

    /** For each hart, where its last trap led. */
    private final long[] handlers;

    private @Nullable Taken beyondRam;

    /** The address is physical, and that of a load or a store beyond RAM; or else zero. */
    private record Taken(Hart hart, Privilege from, Trap trap, long address) {}

    FatalTrapWatch(CodeLocator locator) {
        this.locator = locator;
        this.firstTraps = new Taken[locator.machine().harts().size()];
        this.handlers = new long[firstTraps.length];
        locator.machine().onTrap(this::trapped);
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (firstTraps[hart.id()] == null || !trap.isFetchFault() || trap.epc() != handlers[hart.id()]) {
            Taken taken = new Taken(hart, from, trap, addressBeyondRam(hart, from, trap));
            firstTraps[hart.id()] = taken;
            if (from == Privilege.USER) {
                // The kernel has gone on, as one does that probes for the end of RAM.
                beyondRam = null;
            } else if (taken.address != 0) {
                beyondRam = taken;
            }
        }
        handlers[hart.id()] = hart.pc();
    }

    private long addressBeyondRam(Hart hart, Privilege from, Trap trap) {
        if (!trap.is(Cause.STORE_ACCESS_FAULT) && !trap.is(Cause.LOAD_ACCESS_FAULT)) {
            return 0;
        }
        long satp = from == Privilege.MACHINE ? 0 : hart.csr(Csr.SATP);
        long address = PageWalk.of(locator.machine().ram(), satp, trap.tval())
                .physical()
                .orElse(0);
        return address >= Board.RAM + ramBytes() && address <= Board.RAM + Board.MAX_RAM ? address : 0;
    }

    static boolean cannotFetchHandler(Hart hart) {
        return hart.lastTrap().isFetchFault() && hart.lastTrap().epc() == hart.pc();
    }

    /** How a hart came to trap for ever, if one does. */
    Optional<String> trapLoop() {
        return locator.machine().harts().stream()
                .filter(FatalTrapWatch::cannotFetchHandler)
                .findFirst()
                .map(this::describeLoop);
    }

    private String describeLoop(Hart hart) {
        String loop = "the kernel hangs: hart %d traps for ever, since fetching its handler at 0x%x raises %s"
                .formatted(hart.id(), hart.pc(), Cause.describe(hart.lastTrap().cause()));
        Taken first = firstTraps[hart.id()];
        return first == null ? loop : loop + ". The first trap was " + describe(first);
    }

    /** A note on the kernel's last load or store beyond RAM, if no process has run since. */
    Optional<String> accessBeyondRam() {
        return Optional.ofNullable(beyondRam).map(taken -> "The kernel took " + describe(taken) + ".");
    }

    private String describe(Taken taken) {
        Trap trap = taken.trap;
        CodeLocation place = locator.place(taken.hart, taken.from, trap.epc());
        String what = Cause.describe(trap.cause()) + " at " + place;
        if (taken.address == 0) {
            return trap.isInterrupt() || trap.tval() == 0 ? what : what + ", with tval " + Hex.of(trap.tval());
        }
        return "%s: a %s %s, beyond the %dM of RAM. %s"
                .formatted(
                        what,
                        trap.is(Cause.STORE_ACCESS_FAULT) ? "store to" : "load from",
                        Hex.of(taken.address),
                        ramBytes() / Board.MIB,
                        memoryAdvice(taken.address - Board.RAM));
    }

    private static String memoryAdvice(long offset) {
        return offset >= Board.MAX_RAM
                ? "--memory gives at most 1G, so lower PHYSTOP"
                : "Give it as much as its PHYSTOP says, as in --memory " + 2 * Long.highestOneBit(offset) / Board.MIB
                        + "M";
    }

    private long ramBytes() {
        return locator.machine().board().ramBytes();
    }
}
