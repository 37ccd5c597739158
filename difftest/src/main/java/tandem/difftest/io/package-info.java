/**
 * Tandem's dealings with the host: reading users' files, writing ours atomically, and scratch files and child
 * processes, none of which outlives a run.
 */
@Internal
package tandem.difftest.io;

import tandem.emulator.Internal;
