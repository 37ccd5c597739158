package tandem.difftest.fuzz.oracle;

/** Where a kernel puts the agent's guard page and its first break. */
public record Layout(long guard, long heap) {}
