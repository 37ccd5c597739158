/**
 * Small bare-metal programs that each show one behaviour of a hart, and the profile that their answers add up to. They
 * choose among the emulator's traits, and teach it nothing.
 */
@Internal
package tandem.difftest.reference.qemu.probe;

import tandem.emulator.Internal;
