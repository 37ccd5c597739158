/**
 * Puts a divergence into words, as the rule that the other hart broke, and says which divergences share a cause.
 * Nothing here decides whether the two sides differ.
 */
@Internal
package tandem.difftest.reference.commitlog.rules;

import tandem.emulator.Internal;
