/**
 * Finding, starting and stopping QEMU, and reading the stream that Tandem's plugin writes inside it.
 */
@Internal
package tandem.difftest.qemu;

import tandem.emulator.Internal;
