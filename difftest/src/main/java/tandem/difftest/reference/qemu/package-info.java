/**
 * Finding, starting and stopping QEMU, and following the records that Tandem's plugin writes inside it. Start at
 * {@link tandem.difftest.reference.qemu.PluginRun}.
 */
@Internal
package tandem.difftest.reference.qemu;

import tandem.emulator.Internal;
