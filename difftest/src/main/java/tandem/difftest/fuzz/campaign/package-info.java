/**
 * What the campaigns of both fuzzers share: their split into shards, and their work on several threads.
 */
@Internal
package tandem.difftest.fuzz.campaign;

import tandem.emulator.Internal;
