package tandem.emulator.machine;

import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;

/** The settings of a machine, and the memory map that all machines share. */
public record Board(int harts, int ramBytes, Profile profile, boolean hasPmp, boolean legacyVirtio) {
    public static final int MAX_HARTS = 8;
    public static final int MIB = 1 << 20;
    public static final int MIN_RAM = 4 * MIB;
    public static final int MAX_RAM = 1024 * MIB;

    public static final long ROM = 0x1000;
    public static final long ROM_SIZE = 0xf000;
    public static final long FINISHER = 0x10_0000;
    public static final long FINISHER_SIZE = 0x1000;
    public static final long RTC = 0x10_1000;
    public static final long RTC_SIZE = 0x24;
    public static final long CLINT = 0x200_0000;
    public static final long CLINT_SIZE = 0xc000;
    public static final long PLIC = 0xc00_0000;
    public static final long PLIC_SIZE = 0x60_0000;
    public static final long UART = 0x1000_0000;
    public static final long UART_SIZE = 8;
    public static final long VIRTIO = 0x1000_1000;
    public static final long VIRTIO_SIZE = 0x200;
    public static final long VIRTIO_STRIDE = 0x1000;
    public static final int VIRTIO_SLOTS = 8;
    public static final long FIRMWARE_CONFIG = 0x1010_0000;
    public static final long FIRMWARE_CONFIG_SIZE = 0x18;
    public static final long FLASH = 0x2000_0000;
    public static final long FLASH_SIZE = 0x200_0000;
    public static final int FLASH_BANKS = 2;
    public static final long PCI_PORTS = 0x300_0000;
    public static final long PCI_PORTS_SIZE = 0x1_0000;
    public static final long PCI_CONFIG = 0x3000_0000;
    public static final long PCI_CONFIG_SIZE = 0x1000_0000;
    public static final long PCI_WINDOW = 0x4000_0000;
    public static final long PCI_WINDOW_SIZE = 0x4000_0000;
    public static final long PCI_HIGH_WINDOW = 0x4_0000_0000L;
    public static final long PCI_HIGH_WINDOW_SIZE = 0x4_0000_0000L;
    public static final long RAM = 0x8000_0000L;

    public static final int VIRTIO_SOURCE = 1;
    public static final int UART_SOURCE = 10;
    public static final int RTC_SOURCE = 11;

    /** What xv6 expects unless it is told otherwise. */
    public static final Board DEFAULT = new Board(1, 128 * MIB, Profile.QEMU_10_0, true, false);

    public Board {
        if (harts < 1 || harts > MAX_HARTS) {
            throw new BadInputException("a machine has 1 to " + MAX_HARTS + " harts, not " + harts);
        }
        if (ramBytes < MIN_RAM || ramBytes > MAX_RAM || ramBytes % MIB != 0) {
            throw new BadInputException(
                    "memory must be a whole number of MiB from 4M to 1G, not " + ramBytes + " bytes");
        }
    }

    /** Where the boot ROM says that the device tree is: at the last aligned address in RAM. */
    public long deviceTree() {
        return RAM + ((ramBytes - 1L) & -deviceTreeAlignment());
    }

    public long deviceTreeAlignment() {
        return (profile.has(Trait.DEVICE_TREE_IS_16_MIB_ALIGNED) ? 16L : 2L) * MIB;
    }

    public Board withProfile(Profile other) {
        return new Board(harts, ramBytes, other, hasPmp, legacyVirtio);
    }

    public Board withPmp(boolean present) {
        return new Board(harts, ramBytes, profile, present, legacyVirtio);
    }

    public Board withLegacyVirtio(boolean legacy) {
        return new Board(harts, ramBytes, profile, hasPmp, legacy);
    }

    public Board withHarts(int count) {
        return new Board(count, ramBytes, profile, hasPmp, legacyVirtio);
    }

    public Board withRam(int bytes) {
        return new Board(harts, bytes, profile, hasPmp, legacyVirtio);
    }
}
