/**
 * Two fuzzers side by side: {@code memory} tests a kernel, and {@code isa} the emulator. Neither uses the other.
 */
@Internal
package tandem.difftest.fuzz;

import tandem.emulator.Internal;
