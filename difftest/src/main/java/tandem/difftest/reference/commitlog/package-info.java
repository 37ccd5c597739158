/**
 * Reads Spike's commit log, which other emulators and cores write too. It has a line for each instruction that
 * retired, so the traps between two lines are inferred. Start at {@code CommitLog}.
 */
@Internal
package tandem.difftest.reference.commitlog;

import tandem.emulator.Internal;
