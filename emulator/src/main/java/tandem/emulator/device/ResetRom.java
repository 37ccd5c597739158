package tandem.emulator.device;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Device;

/** The code at the reset vector. It enters the kernel with the hart's id in a0 and the device tree's address in a1. */
public final class ResetRom implements Device {
    /** How much of it can hold anything. */
    public static final int BYTES = 4096;

    private static final int ENTRY_OFFSET = 24;
    private static final int DEVICE_TREE_OFFSET = 32;
    private static final int FIRMWARE_INFO_OFFSET = 40;

    /** What a2 points to tells OpenSBI where, and in which mode, to go on. */
    private static final long FIRMWARE_MAGIC = 0x4942534f;

    private static final long FIRMWARE_INFO_VERSION = 2;

    private final ByteBuffer contents = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);

    public ResetRom(long entry, long deviceTree) {
        contents.put(Assembler.assemble(0, """
                auipc t0, 0
                addi  a2, t0, %d
                csrrs a0, mhartid, zero
                ld    a1, %d(t0)
                ld    t0, %d(t0)
                jalr  zero, 0(t0)
                """.formatted(FIRMWARE_INFO_OFFSET, DEVICE_TREE_OFFSET, ENTRY_OFFSET)));
        contents.putLong(ENTRY_OFFSET, entry).putLong(DEVICE_TREE_OFFSET, deviceTree);
        contents.position(FIRMWARE_INFO_OFFSET);
        contents.putLong(FIRMWARE_MAGIC).putLong(FIRMWARE_INFO_VERSION).putLong(entry);
        contents.putLong(Privilege.SUPERVISOR.code());
    }

    /** Has harts jump there. */
    public void pointToFirmware(long address) {
        contents.putLong(ENTRY_OFFSET, address);
    }

    /** Has firmware go on there. */
    public void pointToKernel(long address) {
        contents.putLong(FIRMWARE_INFO_OFFSET + 2 * Long.BYTES, address);
    }

    /** Puts in a 16-bit part of the boot code of another machine, which this one is to follow. */
    public void adopt(int offset, short parcel) {
        contents.putShort(offset, parcel);
    }

    @Override
    public long read(long offset, int size) {
        return offset <= contents.capacity() - Long.BYTES ? contents.getLong((int) offset) : 0;
    }

    @Override
    public void write(long offset, int size, long value) {}
}
