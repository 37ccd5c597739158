/**
 * The disk format that every generation of xv6 shares. Tandem adds files to a copy of the user's image with it, so
 * that nothing of theirs has to be rebuilt.
 */
@Internal
package tandem.difftest.disk;

import tandem.emulator.Internal;
