/**
 * The handout: the tree that a student started from. It is named by the user or found in git's history, and tells which
 * lines of the kernel are the student's own.
 */
@Internal
package tandem.difftest.guest.handout;

import tandem.emulator.Internal;
