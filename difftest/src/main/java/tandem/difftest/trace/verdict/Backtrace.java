package tandem.difftest.trace.verdict;

import java.util.List;
import tandem.emulator.isa.Privilege;

/** Where a hart is, and then each caller. */
public record Backtrace(int hart, Privilege privilege, List<CodeLocation> frames) {}
