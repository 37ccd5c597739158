/**
 * A guest that runs on the emulator for a person, as it would on QEMU. Its disk may be a file that is written, it goes
 * on past a panic, and it can return to any earlier instruction, because it keeps the inputs that led there.
 */
@Internal
package tandem.difftest.investigate.live;

import tandem.emulator.Internal;
