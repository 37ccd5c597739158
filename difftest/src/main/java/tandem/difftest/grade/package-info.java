/**
 * The checks of the lazy-allocation lab, on any kernel. They look at the guest's real page tables wherever its console
 * alone could mislead.
 */
@Internal
package tandem.difftest.grade;

import tandem.emulator.Internal;
