/**
 * The command line. A command parses its flags, calls one entry point of the library and prints the result; nothing
 * outside this package prints or exits.
 */
@Internal
package tandem.difftest.cli;

import tandem.emulator.Internal;
