/** Finds the place in the kernel that is to blame for a violation, by running its program again under a tracer. */
@Internal
package tandem.difftest.fuzz.targets.memory.diagnosis;

import tandem.emulator.Internal;
