/**
 * Many programs, steered by coverage and spread over cores and machines. A campaign lives in a folder, from which it
 * resumes, and ends in a report.
 */
@Internal
package tandem.difftest.fuzz.campaign;

import tandem.emulator.Internal;
