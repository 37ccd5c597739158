/**
 * From an address to a line of the user's source: which program it lies in, and the line's text where the file is at
 * hand and unchanged. Nothing is read until a report asks for it.
 */
@Internal
package tandem.difftest.guest.source;

import tandem.emulator.Internal;
