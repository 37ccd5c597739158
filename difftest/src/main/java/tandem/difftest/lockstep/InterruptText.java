package tandem.difftest.lockstep;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Status;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Sentences that say where an interrupt comes from, and what lets it in. */
final class InterruptText {
    private static final Map<Integer, String> SOURCES = new TreeMap<>(
            Map.of(Board.VIRTIO_SOURCE, "virtio", Board.UART_SOURCE, "the UART", Board.RTC_SOURCE, "the RTC"));

    private InterruptText() {}

    static boolean isExternal(Cause interrupt) {
        return interrupt == Cause.MACHINE_EXTERNAL_INTERRUPT || interrupt == Cause.SUPERVISOR_EXTERNAL_INTERRUPT;
    }

    /** For two values of mip. */
    static String difference(long reference, long actual, Machine machine) {
        return Arrays.stream(Cause.values())
                .filter(cause -> cause.isInterrupt() && ((reference ^ actual) & cause.bit()) != 0)
                .map(cause -> "In Tandem, %s is %s. %s"
                        .formatted(
                                cause, (actual & cause.bit()) == 0 ? "not pending" : "pending", origin(cause, machine)))
                .collect(Collectors.joining(" "));
    }

    static String origin(Cause interrupt, Machine machine) {
        String time =
                ", and the time is at least " + Hex.of(machine.clock().mtime().now()) + ".";
        return switch (interrupt) {
            case MACHINE_TIMER_INTERRUPT -> "It comes from the CLINT's mtimecmp" + time;
            case SUPERVISOR_TIMER_INTERRUPT -> "It comes from stimecmp or a write to mip" + time;
            case MACHINE_SOFTWARE_INTERRUPT -> "It comes from the CLINT's msip.";
            case SUPERVISOR_SOFTWARE_INTERRUPT -> "It comes from a write to mip or sip.";
            default -> "It comes from the PLIC, which in Tandem has " + requests(machine) + ".";
        };
    }

    private static String requests(Machine machine) {
        String names = SOURCES.entrySet().stream()
                .filter(source -> machine.plic().isPending(source.getKey()))
                .map(Map.Entry::getValue)
                .collect(Collectors.joining(" and "));
        return names.isEmpty() ? "no request from the UART, virtio or the RTC" : "a request from " + names;
    }

    /** The state that decides whether it is enabled. */
    static String enables(Cause interrupt, Hart hart) {
        boolean isDelegated = (hart.csr(Csr.MIDELEG) & interrupt.bit()) != 0;
        return "The hart is in %s mode, %s is %d, and mie is %s."
                .formatted(
                        hart.privilege(),
                        isDelegated ? "sstatus.SIE" : "mstatus.MIE",
                        (isDelegated ? Status.SIE : Status.MIE).get(hart.csr(Csr.MSTATUS)),
                        Hex.of(hart.csr(Csr.MIE)));
    }
}
