package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Bus;

/**
 * Ends a run when the kernel looks for a device that its Makefile asks for and Tandem lacks. From then on the kernel
 * would not do what it does on QEMU. A kernel that never looks can run as usual. If the Makefile asks for
 * another board altogether, Tandem cannot see the kernel look for it, and does not blame a kernel that fails to boot.
 */
final class MissingHardwareWatch {
    private final CodeLocator locator;
    private final WantedMachine wanted;
    private Optional<Ending> ending = Optional.empty();
    private boolean hasRunAProcess;

    MissingHardwareWatch(CodeLocator locator, WantedMachine wanted) {
        this.locator = locator;
        this.wanted = wanted;
        if (!wanted.boardFlags().isEmpty()) {
            locator.machine().onTrap((hart, from, trap) -> hasRunAProcess |= from == Privilege.USER);
        }
        // QEMU plugs a device into the PCI bus, or into one of the virtio slots after the disk's.
        wanted.lack().ifPresent(lack -> {
            Bus bus = locator.machine().bus();
            bus.watchReads(Board.PCI_CONFIG, Board.PCI_CONFIG_SIZE, () -> lookedFor(lack, "on the PCI bus"));
            bus.watchReads(
                    Board.VIRTIO + Board.VIRTIO_STRIDE,
                    (Board.VIRTIO_SLOTS - 1) * Board.VIRTIO_STRIDE,
                    () -> lookedFor(lack, "in a virtio slot"));
        });
    }

    private void lookedFor(String lack, String where) {
        if (ending.isEmpty()) {
            String reason = "unsupported: " + lack + ", and the kernel looks for a device " + where;
            ending = Optional.of(new Ending.Undecided(Ending.Undecided.Kind.UNSUPPORTED, reason, locator.backtraces()));
            locator.machine().pause();
        }
    }

    /** The ending, unless the kernel has failed to boot on a board that is not the one that its Makefile asks for. */
    Ending explain(Ending failure) {
        if (wanted.boardFlags().isEmpty()
                || hasRunAProcess
                || !(failure instanceof Ending.Panicked || failure.isHang())) {
            return failure;
        }
        String effect = failure instanceof Ending.Panicked panic ? "panics with '" + panic.message() + "'" : "hangs";
        String reason = "unsupported: %s, and the kernel %s while it boots"
                .formatted(wanted.ignoredFlags().orElseThrow(), effect);
        return new Ending.Undecided(Ending.Undecided.Kind.UNSUPPORTED, reason, locator.backtraces());
    }

    Optional<Ending> poll() {
        return ending;
    }
}
