/**
 * What the targets that test a kernel share: the machine, and putting an agent on its disk and booting to it.
 */
@Internal
package tandem.difftest.fuzz.agent;

import tandem.emulator.Internal;
