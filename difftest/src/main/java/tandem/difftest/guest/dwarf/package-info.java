/**
 * Reads DWARF 2 to 5, as far as it leads from an address to a line and to the calls that were inlined there. Start at
 * {@link tandem.difftest.guest.dwarf.DebugInfo}.
 */
@Internal
package tandem.difftest.guest.dwarf;

import tandem.emulator.Internal;
