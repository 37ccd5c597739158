package tandem.difftest.guest;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.device.Finisher;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Machine;

/** Notices a bare-metal program saying how it went: in its variable {@code tohost}, or to the test finisher. */
public final class ExitWatch {
    private static final String TOHOST = "tohost";
    private static final int DEVICE_SHIFT = 48;

    private final Machine machine;
    private final boolean mayReset;
    private Optional<Ending> ending = Optional.empty();

    ExitWatch(Machine machine, Symbols symbols, boolean mayReset) {
        this.mayReset = mayReset;
        this.machine = machine;
        machine.finisher().onCommand(this::commanded);
        tohost(symbols).stream()
                .filter(address -> machine.ram().contains(address, Long.BYTES))
                .forEach(address ->
                        machine.watchStores(address, () -> told(machine.ram().readLong(address))));
    }

    /** Where the program has that variable, if it does. */
    public static OptionalLong tohost(Symbols symbols) {
        return symbols.named(TOHOST).stream().mapToLong(Symbols.Symbol::address).findFirst();
    }

    private void commanded(long command) {
        int verb = (int) command & 0xffff;
        if (verb == Finisher.PASS) {
            end(new Ending.Finished());
        } else if (verb == Finisher.FAIL) {
            end(new Ending.Failed(command >>> 16, "the test finisher"));
        } else if (verb == Finisher.RESET && mayReset) {
            end(new Ending.Undecided(
                    Ending.Undecided.Kind.UNSUPPORTED, "the guest reset the machine, and a run has only one boot"));
        }
    }

    /** An odd value is twice the exit code, plus one. Any other asks Spike's host for a service. */
    private void told(long value) {
        if ((value & 1) != 0 && value >>> DEVICE_SHIFT == 0) {
            end(value == 1 ? new Ending.Finished() : new Ending.Failed(value >>> 1, TOHOST));
        } else if (value != 0) {
            end(new Ending.Undecided(
                    Ending.Undecided.Kind.UNSUPPORTED,
                    "the program wrote " + Hex.of(value) + " to tohost, which asks for a system call or"
                            + " a console; this board has neither there, so print through the UART"));
        }
    }

    private void end(Ending how) {
        if (ending.isEmpty()) {
            ending = Optional.of(how);
            machine.pause();
        }
    }

    Optional<Ending> poll() {
        return ending;
    }
}
