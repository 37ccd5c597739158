/**
 * A cursor that moves to any instruction of a recording, forwards or back, and copies of what the machine holds there.
 */
@Internal
package tandem.difftest.investigate.inspect;

import tandem.emulator.Internal;
