/**
 * IEEE 754 arithmetic as RISC-V has it, on bit patterns. It uses integers only, so that every host gives the same bits.
 */
@Internal
package tandem.emulator.floating;

import tandem.emulator.Internal;
