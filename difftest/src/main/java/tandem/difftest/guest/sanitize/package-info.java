/**
 * Catches a kernel at the cause of a fault, from outside and with nothing compiled in: pages, stacks, translations and
 * locks.
 */
@Internal
package tandem.difftest.guest.sanitize;

import tandem.emulator.Internal;
