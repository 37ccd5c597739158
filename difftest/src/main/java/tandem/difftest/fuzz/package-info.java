/**
 * The fuzzer. One {@code engine} runs the campaigns of all {@code targets}, and {@code diagnosis} leads from a failing
 * run to a line of the kernel.
 */
@Internal
package tandem.difftest.fuzz;

import tandem.emulator.Internal;
