/**
 * The checks of the memory labs, on any kernel, for one tree or for a class. They look at the guest's real page tables
 * wherever its console alone could mislead.
 */
@Internal
package tandem.difftest.grade;

import tandem.emulator.Internal;
