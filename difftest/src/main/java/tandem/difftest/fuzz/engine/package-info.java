/**
 * Everything about fuzzing that does not depend on a target.
 */
@Internal
package tandem.difftest.fuzz.engine;

import tandem.emulator.Internal;
