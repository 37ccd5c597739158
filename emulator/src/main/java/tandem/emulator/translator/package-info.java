/**
 * The fast engine. It turns hot regions of guest code into JVM methods that keep the guest's registers in locals, and
 * call the same functions of the instruction table as the interpreter does.
 */
@Internal
package tandem.emulator.translator;

import tandem.emulator.Internal;
