/**
 * The targets "files" and "processes". Both make system calls one at a time, and hold each result, and the disk after
 * it, to a model.
 */
@Internal
package tandem.difftest.fuzz.targets.calls;

import tandem.emulator.Internal;
