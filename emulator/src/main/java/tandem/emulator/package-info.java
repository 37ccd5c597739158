/**
 * An RV64 computer as a library. It knows nothing of QEMU's interfaces or of xv6; {@code machine} is the place to start
 * reading.
 */
@Internal
package tandem.emulator;
