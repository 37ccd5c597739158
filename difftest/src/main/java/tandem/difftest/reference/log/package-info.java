/**
 * What QEMU's text logs and commit logs share: unpacking a stream, telling which of the two it is, and reading it a
 * line at a time in bounded memory.
 */
@Internal
package tandem.difftest.reference.log;

import tandem.emulator.Internal;
