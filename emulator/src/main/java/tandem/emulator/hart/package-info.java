/**
 * One hardware thread: its registers, CSRs, traps and address translation, and the interpreter that runs it. Values
 * that it cannot compute come through {@link tandem.emulator.hart.Inputs}.
 */
@Internal
package tandem.emulator.hart;

import tandem.emulator.Internal;
