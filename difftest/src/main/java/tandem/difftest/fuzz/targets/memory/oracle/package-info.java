/**
 * What a correct kernel does with a program: a model of sbrk and memory that judges each result, and invariants that
 * are read from the page tables.
 */
@Internal
package tandem.difftest.fuzz.targets.memory.oracle;

import tandem.emulator.Internal;
