/**
 * The report as one self-contained web page. A chronicle gathers traps and lazy pages during a run, in bounded memory,
 * and a template shows them beside the outcome.
 */
@Internal
package tandem.difftest.html;

import tandem.emulator.Internal;
