package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Bus;

/**
 * Ends a run when the kernel looks for a device that its Makefile asks for and Tandem lacks. From then on the kernel
 * would not do what it does on QEMU. A kernel that never looks can run as usual.
 */
final class MissingHardwareWatch {
    private final CodeLocator locator;
    private Optional<Ending> ending = Optional.empty();

    MissingHardwareWatch(CodeLocator locator, WantedMachine wanted) {
        this.locator = locator;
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

    Optional<Ending> poll() {
        return ending;
    }
}
