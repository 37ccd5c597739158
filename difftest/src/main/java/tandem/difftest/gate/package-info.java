/**
 * The gate for CI: finds the traces that a user names, checks each one, and lets no bad file hide the others. It also
 * checks that lockstep works on this host.
 */
@Internal
package tandem.difftest.gate;

import tandem.emulator.Internal;
