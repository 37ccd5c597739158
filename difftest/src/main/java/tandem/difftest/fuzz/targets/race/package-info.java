/**
 * Runs processes on several harts at once, and searches the places at which one can be held up while another goes on.
 * The same director takes the emulator and QEMU through a schedule.
 */
@Internal
package tandem.difftest.fuzz.targets.race;

import tandem.emulator.Internal;
