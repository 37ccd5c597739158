/**
 * Results as JUnit XML, which CI servers show.
 */
@Internal
package tandem.difftest.report.junit;

import tandem.emulator.Internal;
