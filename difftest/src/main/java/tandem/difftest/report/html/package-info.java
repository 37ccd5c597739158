/**
 * Results as self-contained web pages: that of runs, for which traps and lazy pages are collected in bounded memory,
 * and that of a fuzzing campaign.
 */
@Internal
package tandem.difftest.report.html;

import tandem.emulator.Internal;
