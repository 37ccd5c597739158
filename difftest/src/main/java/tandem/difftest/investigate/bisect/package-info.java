/**
 * From a recording that fails to its cause: the first instruction that differs, the instructions that made its
 * operands, and the commit of the emulator that broke it.
 */
@Internal
package tandem.difftest.investigate.bisect;

import tandem.emulator.Internal;
