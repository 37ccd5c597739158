/**
 * The one checker. It makes the emulator follow a reference's records, whatever their source, with a small check for
 * each kind of state, and stops at the first difference.
 */
@Internal
package tandem.difftest.lockstep;

import tandem.emulator.Internal;
