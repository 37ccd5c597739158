/**
 * A user's xv6 tree: what its Makefile says of memory, and whether its build is as new as its sources. The Makefile is
 * only read, unless the user asks for a build.
 */
@Internal
package tandem.difftest.guest.tree;

import tandem.emulator.Internal;
