package tandem.difftest.fuzz.targets.calls.model;

/**
 * A moment at which the power fails.
 *
 * @param writes how many of the program's writes have reached the disk
 * @param recoveryWrites if not 0, it fails again after so many writes of the next boot
 * @param isThorough whether much more work follows, or only a little
 */
public record Crash(int writes, int recoveryWrites, boolean isThorough) {}
