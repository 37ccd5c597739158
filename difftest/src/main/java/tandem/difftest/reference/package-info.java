/**
 * The sources of records, a folder each, of which none uses another. What the two kinds of log share is in {@code
 * log}. Start at {@link tandem.difftest.reference.Diff}, which joins them for a run beside a live QEMU.
 */
@Internal
package tandem.difftest.reference;

import tandem.emulator.Internal;
