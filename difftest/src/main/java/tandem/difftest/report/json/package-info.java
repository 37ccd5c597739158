/**
 * Results for a program, as {@code --json} and {@code --jsonl} print them. A field that has been released is never
 * removed.
 */
@Internal
package tandem.difftest.report.json;

import tandem.emulator.Internal;
