/**
 * What a run came to, as plain data. The checker and the emulator's monitors produce it, and reports consume it.
 */
@Internal
package tandem.difftest.trace.verdict;

import tandem.emulator.Internal;
