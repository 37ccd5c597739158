/**
 * The whole computer: harts, RAM and devices wired as on the {@code virt} board, with snapshots and the schedule by
 * which it runs alone.
 */
@Internal
package tandem.emulator.machine;

import tandem.emulator.Internal;
