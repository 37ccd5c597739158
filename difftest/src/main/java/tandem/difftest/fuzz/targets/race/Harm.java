package tandem.difftest.fuzz.targets.race;

import java.util.List;
import tandem.difftest.trace.verdict.KernelFault;

/**
 * What went wrong in a run.
 *
 * @param kind such as panic, hang, wrong-data or leak; or a kind of the sanitizer's
 * @param stacks those that show it, if any
 */
record Harm(String kind, String sentence, List<KernelFault.Stack> stacks) {}
