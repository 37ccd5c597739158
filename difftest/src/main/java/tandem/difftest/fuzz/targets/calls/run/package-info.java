/** Has a kernel make one system call at a time, on the emulator or on plain QEMU. It judges nothing. */
@Internal
package tandem.difftest.fuzz.targets.calls.run;

import tandem.emulator.Internal;
