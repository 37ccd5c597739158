/** Reads an xv6 file system from outside the kernel, checks it, and makes an empty one. */
@Internal
package tandem.difftest.guest.disk;

import tandem.emulator.Internal;
