/**
 * The devices of the {@code virt} board that xv6 uses. Each does its work at once, within the access that asks for it,
 * so that a run depends on nothing but the program and what is typed.
 */
@Internal
package tandem.emulator.device;

import tandem.emulator.Internal;
