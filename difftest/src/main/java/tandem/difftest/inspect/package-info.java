/**
 * Looking into a recording: a cursor that moves to any instruction, forwards or back, and the views of the machine
 * that can be taken there.
 */
@Internal
package tandem.difftest.inspect;

import tandem.emulator.Internal;
