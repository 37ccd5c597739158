package tandem.emulator.device;

import java.util.Arrays;

/** The registers of a virtio-mmio slot, below its configuration space. */
enum VirtioRegister {
    MAGIC_VALUE(0x00),
    VERSION(0x04),
    DEVICE_ID(0x08),
    VENDOR_ID(0x0c),
    DEVICE_FEATURES(0x10),
    DEVICE_FEATURES_SEL(0x14),
    DRIVER_FEATURES(0x20),
    DRIVER_FEATURES_SEL(0x24),
    GUEST_PAGE_SIZE(0x28),
    QUEUE_SEL(0x30),
    QUEUE_NUM_MAX(0x34),
    QUEUE_NUM(0x38),
    QUEUE_ALIGN(0x3c),
    QUEUE_PFN(0x40),
    QUEUE_READY(0x44),
    QUEUE_NOTIFY(VirtioBlock.QUEUE_NOTIFY),
    INTERRUPT_STATUS(0x60),
    INTERRUPT_ACK(0x64),
    STATUS(0x70),
    QUEUE_DESC_LOW(0x80),
    QUEUE_DESC_HIGH(0x84),
    QUEUE_DRIVER_LOW(0x90),
    QUEUE_DRIVER_HIGH(0x94),
    QUEUE_DEVICE_LOW(0xa0),
    QUEUE_DEVICE_HIGH(0xa4),
    SHM_LEN_LOW(0xb0),
    SHM_LEN_HIGH(0xb4),
    CONFIG_GENERATION(0xfc),
    /** Stands for every other offset. */
    RESERVED(0x18);

    /** Where the configuration space begins. */
    static final int END = 0x100;

    private static final VirtioRegister[] BY_OFFSET = new VirtioRegister[END];

    static {
        Arrays.fill(BY_OFFSET, RESERVED);
        for (VirtioRegister register : values()) {
            BY_OFFSET[register.offset] = register;
        }
    }

    final int offset;

    VirtioRegister(int offset) {
        this.offset = offset;
    }

    static VirtioRegister at(long offset) {
        return offset < END ? BY_OFFSET[(int) offset] : RESERVED;
    }
}
