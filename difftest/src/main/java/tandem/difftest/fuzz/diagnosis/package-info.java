/**
 * The place in a kernel that is to blame for a fault, and what every target uses to find it.
 */
@Internal
package tandem.difftest.fuzz.diagnosis;

import tandem.emulator.Internal;
