/**
 * The physical address space: RAM that knows which pages changed, the bus that finds devices, and read-only views of
 * page tables.
 */
@Internal
package tandem.emulator.memory;

import tandem.emulator.Internal;
