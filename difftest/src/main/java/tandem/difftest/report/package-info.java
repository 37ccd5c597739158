/**
 * Outcomes as people and programs read them. Text that came from a guest or a file stays text in every form.
 */
@Internal
package tandem.difftest.report;

import tandem.emulator.Internal;
