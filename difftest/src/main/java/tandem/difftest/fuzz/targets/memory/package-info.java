/**
 * The fuzzer of a kernel's memory: many programs, steered by coverage and spread over cores and machines. A campaign
 * lives in a folder, from which it resumes. Start at {@link tandem.difftest.fuzz.targets.memory.MemoryCampaign}.
 */
@Internal
package tandem.difftest.fuzz.targets.memory;

import tandem.emulator.Internal;
