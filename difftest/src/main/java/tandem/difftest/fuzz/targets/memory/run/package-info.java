/**
 * The three ways to run a program under the oracle: from a snapshot on the emulator, on plain QEMU, and in lockstep.
 * All use the same agent in the guest.
 */
@Internal
package tandem.difftest.fuzz.targets.memory.run;

import tandem.emulator.Internal;
