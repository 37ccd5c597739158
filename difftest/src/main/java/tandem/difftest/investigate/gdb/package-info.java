/**
 * A server for GDB's remote protocol, with a recording as its target. The harts are threads, time runs both ways, and
 * nothing can be written.
 */
@Internal
package tandem.difftest.investigate.gdb;

import tandem.emulator.Internal;
