package tandem.difftest.investigate.bisect;

import java.util.Optional;
import tandem.difftest.trace.verdict.DivergenceContext;

/**
 * Where one thing that a divergent instruction used came from.
 *
 * @param subject such as "a5" or "the PTE at 0x87f76008"
 * @param how what the instruction did to it, or what is known where there is no instruction
 */
public record Origin(String subject, String how, Optional<DivergenceContext.Executed> instruction) {}
