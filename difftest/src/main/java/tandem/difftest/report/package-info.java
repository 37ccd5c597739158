/**
 * Every way of showing what a command found, a folder each. Text that came from a guest or a file stays text in all of
 * them.
 */
@Internal
package tandem.difftest.report;

import tandem.emulator.Internal;
