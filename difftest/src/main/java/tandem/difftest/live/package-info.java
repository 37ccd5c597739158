/**
 * Running QEMU and the emulator side by side: what happens at each of QEMU's holds, and when the run is over.
 */
@Internal
package tandem.difftest.live;

import tandem.emulator.Internal;
