/**
 * The records in which every reference describes its run, whether it is QEMU's plugin, a log or a recording. Sources
 * push them into a {@link tandem.difftest.trace.TraceSink}.
 */
@Internal
package tandem.difftest.trace;

import tandem.emulator.Internal;
