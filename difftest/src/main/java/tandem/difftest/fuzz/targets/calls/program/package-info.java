/** Programs of system calls, and how they are generated and shrunk. */
@Internal
package tandem.difftest.fuzz.targets.calls.program;

import tandem.emulator.Internal;
