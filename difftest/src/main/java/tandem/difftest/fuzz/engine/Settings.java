package tandem.difftest.fuzz.engine;

/**
 * The machine that a campaign runs on, and how it is checked. Programs that ran with other settings do not count.
 *
 * @param disk its fingerprint, or nothing
 * @param reference the QEMU, where the programs depend on it; or else nothing
 * @param lockstepShare of the programs, from 0 to 1
 * @param injection the fault that is planted in the emulator, or nothing
 */
public record Settings(
        int harts, long ramBytes, String disk, String reference, double lockstepShare, String injection) {
    /** Whether the two differ at most in their disks, which change from build to build, and in their checks. */
    boolean hasBoardOf(Settings other) {
        return harts == other.harts && ramBytes == other.ramBytes && reference.equals(other.reference);
    }

    boolean hasMachineOf(Settings other) {
        return hasBoardOf(other) && disk.equals(other.disk);
    }

    /** The same in every release, since folders are named after it. */
    String key() {
        return "%s %s %s %s %s %s".formatted(harts, ramBytes, disk, reference, lockstepShare, injection);
    }
}
