/**
 * The programs that the fuzzer runs: short lists of memory operations and system calls, with jqwik's generators and
 * shrinking for them, and their JSON form.
 */
@Internal
package tandem.difftest.fuzz.targets.memory.program;

import tandem.emulator.Internal;
