/**
 * The one description of the kernel under test, and one watcher each for its allocator, its locks and its panic
 * function. The sanitizer, the fuzzer and the grader share them. The names of a kernel's symbols appear only here.
 */
@Internal
package tandem.difftest.guest.kernel;

import tandem.emulator.Internal;
