/**
 * What the RISC-V specifications define: encodings, the meaning of each instruction, and the names of registers,
 * bit fields and trap causes. Nothing here has state.
 */
@Internal
package tandem.emulator.isa;

import tandem.emulator.Internal;
