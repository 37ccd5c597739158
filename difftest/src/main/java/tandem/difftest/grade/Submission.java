package tandem.difftest.grade;

import java.util.List;
import tandem.difftest.guest.Guest;
import tandem.emulator.machine.Board;

/**
 * A kernel to be graded.
 *
 * @param board as asked for, and not yet fitted to the kernel
 * @param lab the one that its Makefile names, or empty
 * @param notes what was noticed as its tree was read
 */
public record Submission(String name, Guest guest, Board board, String lab, DiskOwner diskOwner, List<String> notes) {}
