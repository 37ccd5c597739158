/** Tables for spreadsheets and scripts. */
@Internal
package tandem.difftest.report.csv;

import tandem.emulator.Internal;
