/**
 * The text that stock QEMU writes with {@code -d cpu,int}, as a source of records: bytes become lines, lines become
 * entries, and entries become what the checker takes from any reference.
 */
@Internal
package tandem.difftest.reference.textlog;

import tandem.emulator.Internal;
