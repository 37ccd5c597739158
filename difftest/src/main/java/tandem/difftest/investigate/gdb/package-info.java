/**
 * A server for GDB's remote protocol. Its target is a recording or a live run. The harts are threads, and time runs
 * both ways.
 */
@Internal
package tandem.difftest.investigate.gdb;

import tandem.emulator.Internal;
