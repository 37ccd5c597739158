package tandem.difftest.fuzz.targets.memory.oracle;

/** Where a kernel puts the agent's guard page and its first break. */
public record ProcessLayout(long guard, long heap) {}
