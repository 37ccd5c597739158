/**
 * The gate for CI: finds the traces that a user names, checks each one, and lets no bad file hide the others.
 */
@Internal
package tandem.difftest.gate;

import tandem.emulator.Internal;
