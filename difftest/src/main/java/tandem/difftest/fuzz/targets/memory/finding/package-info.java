/**
 * From a violation to something that a kernel's author can use: the smallest program that shows it, confirmed on
 * QEMU, as a JSON case and a C file.
 */
@Internal
package tandem.difftest.fuzz.targets.memory.finding;

import tandem.emulator.Internal;
