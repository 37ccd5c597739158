package tandem.emulator.isa;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** Why a trap happens. The interrupts stand in order of priority. */
public enum Cause {
    FETCH_MISALIGNED(0),
    FETCH_ACCESS_FAULT(1),
    ILLEGAL_INSTRUCTION(2),
    BREAKPOINT(3),
    LOAD_MISALIGNED(4),
    LOAD_ACCESS_FAULT(5),
    STORE_MISALIGNED(6),
    STORE_ACCESS_FAULT(7),
    USER_ECALL(8),
    SUPERVISOR_ECALL(9),
    MACHINE_ECALL(11),
    FETCH_PAGE_FAULT(12),
    LOAD_PAGE_FAULT(13),
    STORE_PAGE_FAULT(15),
    MACHINE_EXTERNAL_INTERRUPT(Long.MIN_VALUE | 11),
    MACHINE_SOFTWARE_INTERRUPT(Long.MIN_VALUE | 3),
    MACHINE_TIMER_INTERRUPT(Long.MIN_VALUE | 7),
    SUPERVISOR_EXTERNAL_INTERRUPT(Long.MIN_VALUE | 9),
    SUPERVISOR_SOFTWARE_INTERRUPT(Long.MIN_VALUE | 1),
    SUPERVISOR_TIMER_INTERRUPT(Long.MIN_VALUE | 5);

    private final long value;

    Cause(long value) {
        this.value = value;
    }

    public static Optional<Cause> of(long value) {
        return Arrays.stream(values()).filter(cause -> cause.value == value).findFirst();
    }

    /** The name of the cause with this value, or the value itself where there is none. */
    public static String describe(long value) {
        return of(value).map(Cause::toString).orElse("cause " + Hex.of(value));
    }

    /** What mcause or scause holds after the trap. */
    public long value() {
        return value;
    }

    public int code() {
        return (int) value;
    }

    /** The bit for this cause in mip, mie, mideleg or medeleg. */
    public long bit() {
        return 1L << code();
    }

    public boolean isInterrupt() {
        return value < 0;
    }

    public boolean isPageFault() {
        return this == FETCH_PAGE_FAULT || this == LOAD_PAGE_FAULT || this == STORE_PAGE_FAULT;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
