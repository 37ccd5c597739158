/**
 * The fuzzer of the instruction set: random bare-metal programs, run in lockstep many to a QEMU. Here the emulator is
 * on trial, and no kernel.
 */
@Internal
package tandem.difftest.fuzz.targets.isa;

import tandem.emulator.Internal;
