/**
 * The kernel under test, seen from outside: its files and disk, the board that it needs, its console and shell, and
 * whether it has panicked or hangs. It relies on the architecture and on ELF symbols, never on a kernel's data.
 */
@Internal
package tandem.difftest.guest;

import tandem.emulator.Internal;
