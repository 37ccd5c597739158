package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Machine;

/**
 * Notices Linux's panic by its message, since an image has no symbols. A program that prints the same words is not
 * taken for one, because programs run after it.
 */
final class LinuxPanicWatch {
    private static final String PREFIX = "Kernel panic - not syncing: ";

    /** How long the console must have been silent, so that the report has all of Linux's own. */
    private static final long QUIET_NANOS = 1_000_000_000;

    private final Machine machine;
    private final StringBuilder line = new StringBuilder();
    private Optional<Ending> panic = Optional.empty();
    private long outputNanos;

    LinuxPanicWatch(CodeLocator locator) {
        this.machine = locator.machine();
        machine.uart().onOutput(character -> shown(character, locator));
        machine.onTrap((hart, from, trap) -> panic = from == Privilege.USER ? Optional.empty() : panic);
    }

    private void shown(int character, CodeLocator locator) {
        outputNanos = machine.clock().nanos();
        if (character != '\n') {
            line.append(line.length() < 200 ? Character.toString(character) : "");
            return;
        }
        int start = line.indexOf(PREFIX);
        if (start >= 0 && panic.isEmpty()) {
            Hart speaker = machine.harts().stream()
                    .filter(hart -> !hart.isWaiting())
                    .findFirst()
                    .orElse(machine.harts().get(0));
            panic = Optional.of(
                    new Ending.Panicked(line.substring(start + PREFIX.length()).strip(), locator.backtrace(speaker)));
        }
        line.setLength(0);
    }

    Optional<Ending> poll() {
        return panic.filter(unused -> machine.clock().nanos() - outputNanos > QUIET_NANOS);
    }

    /** For a machine that has stopped: the panic, if that is why. */
    Optional<Ending> seen() {
        return panic;
    }
}
