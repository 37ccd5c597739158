/**
 * A campaign for its readers: text for the terminal, JSON for programs, and a page of HTML with the findings,
 * coverage over time and the memory code that nothing reached.
 */
@Internal
package tandem.difftest.fuzz.report;

import tandem.emulator.Internal;
