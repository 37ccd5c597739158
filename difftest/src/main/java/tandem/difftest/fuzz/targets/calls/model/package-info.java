/** Turns a program's operations into system calls, and knows what a correct kernel may answer to each. */
@Internal
package tandem.difftest.fuzz.targets.calls.model;

import tandem.emulator.Internal;
