/**
 * Looking into a recording: finding the cause of a divergence, showing the machine at any instruction, and serving it
 * to GDB.
 */
@Internal
package tandem.difftest.investigate;

import tandem.emulator.Internal;
