package tandem.difftest.trace.verdict;

import java.util.Locale;
import java.util.Map;

/**
 * What was compared beyond the instructions and traps, and what was taken from the reference instead.
 *
 * @param reference who the emulator followed, such as "QEMU 7.2.22"
 * @param states how often all registers and the trap CSRs were compared
 * @param ptes the entries of the walks at page faults and retries
 */
public record ComparisonSummary(
        ReferenceKind kind,
        String reference,
        long states,
        long ptes,
        long pageTableChecks,
        long ramChecks,
        Devices devices,
        Map<Input, Long> inputs) {

    /** That the two sides agreed, with the one under test as the subject. */
    String agreement() {
        return kind == ReferenceKind.QEMU ? "the emulator matched " + reference : kind + " matched Tandem's";
    }

    /** How many values read from devices, bytes of the console and sectors of the disk were compared. */
    public record Devices(long reads, long consoleBytes, long diskSectors) {}

    /** Everything that the emulator takes from the reference. The manual says why none can be computed. */
    public enum Input {
        INTERRUPT,
        DEVICE_READ,
        COUNTER_READ,
        PENDING_READ,
        IDENTITY_READ,
        DISK_COMPLETION,
        CONSOLE_BYTE,
        HART_SWITCH,
        EARLY_FETCH,
        STALE_TRANSLATION,
        SC_FAILURE,
        DEVICE_TREE,
        BOOT_CODE,
        BOOT_REGISTER,
        OPTIONAL_TRAP,
        CSR_CHOICE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
