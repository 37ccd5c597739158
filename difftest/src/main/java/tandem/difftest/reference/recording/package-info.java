/**
 * Recordings: one file that holds a guest and all that is needed to hold the emulator to what QEMU did with it. The
 * manual's page on formats describes the bytes.
 */
@Internal
package tandem.difftest.reference.recording;

import tandem.emulator.Internal;
