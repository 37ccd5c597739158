/**
 * Benchmarks. Each measures Tandem beside something else in the same run, as whole processes, since only such ratios
 * carry over to another machine.
 */
@Internal
package tandem.difftest.bench;

import tandem.emulator.Internal;
