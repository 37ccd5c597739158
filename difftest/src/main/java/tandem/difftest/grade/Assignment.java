package tandem.difftest.grade;

import java.util.Set;

/**
 * What every tree is held to. With no labs and no checks, each is held to the labs that it has.
 *
 * @param checks to be run in place of any lab's
 * @param isQuick whether usertests may leave out its slow tests
 */
public record Assignment(Set<Lab> labs, Set<Check> checks, boolean isQuick) {}
