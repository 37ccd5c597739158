/**
 * What is particular to each kind of fuzzing. {@code memory} and {@code race} test a kernel, and {@code isa} tests the
 * emulator.
 */
@Internal
package tandem.difftest.fuzz.targets;

import tandem.emulator.Internal;
