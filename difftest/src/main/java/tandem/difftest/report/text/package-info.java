/**
 * Results for a person at a terminal, and a recording as Spike's commit log.
 */
@Internal
package tandem.difftest.report.text;

import tandem.emulator.Internal;
