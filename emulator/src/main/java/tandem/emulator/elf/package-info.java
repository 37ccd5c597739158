/**
 * RV64 executables: their segments and their symbols. A file that is anything else is refused here, with the reason.
 */
@Internal
package tandem.emulator.elf;

import tandem.emulator.Internal;
