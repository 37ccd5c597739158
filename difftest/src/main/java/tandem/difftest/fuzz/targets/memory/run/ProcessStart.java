package tandem.difftest.fuzz.targets.memory.run;

import tandem.difftest.fuzz.targets.memory.oracle.AgentEvent;

/**
 * The first event of the process that runs a program, and its page table.
 *
 * @param isTextWritable in its parent, before the fork
 */
record ProcessStart(AgentEvent event, long satp, boolean isTextWritable) {}
