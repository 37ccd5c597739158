package tandem.emulator.device;

import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/** A virtio-mmio slot, legacy or modern, with a block device in it unless the disk is empty. It has one queue. */
public final class VirtioBlock implements Device, Stateful {
    /** The offset of the register through which the driver announces requests. */
    public static final int QUEUE_NOTIFY = 0x50;

    private static final int MAGIC = 0x00;
    private static final int VERSION = 0x04;
    private static final int DEVICE_ID = 0x08;
    private static final int VENDOR_ID = 0x0c;
    private static final int DEVICE_FEATURES = 0x10;
    private static final int DEVICE_FEATURES_SELECT = 0x14;
    private static final int GUEST_PAGE_SIZE = 0x28;
    private static final int QUEUE_SELECT = 0x30;
    private static final int QUEUE_SIZE_MAX = 0x34;
    private static final int QUEUE_SIZE = 0x38;
    private static final int QUEUE_ALIGN = 0x3c;
    private static final int QUEUE_PFN = 0x40;
    private static final int QUEUE_READY = 0x44;
    private static final int INTERRUPT_STATUS = 0x60;
    private static final int INTERRUPT_ACK = 0x64;
    private static final int STATUS = 0x70;
    private static final int QUEUE_DESCRIPTORS = 0x80;
    private static final int QUEUE_AVAILABLE = 0x90;
    private static final int QUEUE_USED = 0xa0;
    private static final int CONFIG = 0x100;

    private static final int MAGIC_VIRT = 0x74726976;
    private static final int VENDOR_QEMU = 0x554d4551;
    private static final int BLOCK_DEVICE = 2;
    private static final int LARGEST_QUEUE = 1024;
    private static final int DEFAULT_ALIGN = 4096;
    private static final int NEEDS_RESET = 0x40;

    private final Memory ram;
    private final Memory disk;
    private final boolean legacy;
    private final Runnable interrupt;
    private int[] registers = new int[CONFIG / 4];
    private boolean defers;

    /** Counts of requests, modulo 2^16 as in the rings. */
    private int announced;

    private int completed;
    private long accesses;

    public VirtioBlock(Memory ram, Memory disk, boolean legacy, Runnable interrupt) {
        this.ram = ram;
        this.disk = disk;
        this.legacy = legacy;
        this.interrupt = interrupt;
    }

    /** From now on a request waits for {@link #completeNext}, so that another machine can say when it is done. */
    public void deferCompletions() {
        defers = true;
    }

    /** How often the guest has read or written a register. */
    public long accesses() {
        return accesses;
    }

    public int outstanding() {
        return (announced - completed) & 0xffff;
    }

    /** Where the count of completed requests lies in RAM, once the driver has set a queue up. */
    public OptionalLong usedIndexAddress() {
        return queue().map(queue -> OptionalLong.of(queue.usedIndexAddress())).orElse(OptionalLong.empty());
    }

    /** Serves the oldest outstanding request. A malformed one stops the device until it is reset. */
    public void completeNext() {
        Virtqueue queue = queue().orElse(null);
        if (queue == null || outstanding() == 0) {
            announced = completed;
            return;
        }
        int head = queue.head(completed);
        Optional<BlockRequest> request = queue.chain(head).flatMap(BlockRequest::of);
        if (request.isEmpty() || outstanding() > queue.size()) {
            registers[STATUS / 4] |= NEEDS_RESET;
            announced = completed;
            return;
        }
        queue.finish(completed, head, request.get().serve(ram, disk));
        completed = (completed + 1) & 0xffff;
        if (queue.wantsInterrupt()) {
            registers[INTERRUPT_STATUS / 4] |= 1;
            interrupt.run();
        }
    }

    @Override
    public long read(long offset, int size) {
        accesses++;
        if (offset >= CONFIG) {
            return offset < CONFIG + 8 ? ((long) disk.size() / BlockRequest.SECTOR) >>> (8 * (offset - CONFIG)) : 0;
        }
        return switch ((int) offset) {
            case MAGIC -> MAGIC_VIRT;
            case VERSION -> legacy ? 1 : 2;
            case DEVICE_ID -> disk.size() == 0 ? 0 : BLOCK_DEVICE;
            case VENDOR_ID -> VENDOR_QEMU;
            // The only feature is VERSION_1, which is bit 32.
            case DEVICE_FEATURES -> !legacy && get(DEVICE_FEATURES_SELECT) == 1 ? 1 : 0;
            case QUEUE_SIZE_MAX -> get(QUEUE_SELECT) == 0 ? LARGEST_QUEUE : 0;
            case QUEUE_PFN, QUEUE_READY, INTERRUPT_STATUS, STATUS -> get((int) offset);
            default -> 0;
        };
    }

    @Override
    public void write(long offset, int size, long value) {
        accesses++;
        if (offset >= CONFIG || disk.size() == 0 || offset == INTERRUPT_STATUS) {
            return;
        }
        if (offset == QUEUE_NOTIFY) {
            announce();
        } else if (offset == INTERRUPT_ACK) {
            registers[INTERRUPT_STATUS / 4] &= ~(int) value;
        } else if (offset == STATUS && value == 0) {
            reset();
        } else {
            registers[(int) offset / 4] = (int) value;
        }
    }

    private void announce() {
        if ((get(STATUS) & NEEDS_RESET) == 0) {
            announced = queue().map(Virtqueue::offered).orElse(completed);
        }
        while (!defers && outstanding() > 0) {
            completeNext();
        }
    }

    private void reset() {
        int pageSize = registers[GUEST_PAGE_SIZE / 4];
        registers = new int[registers.length];
        registers[GUEST_PAGE_SIZE / 4] = pageSize;
        announced = 0;
        completed = 0;
    }

    private Optional<Virtqueue> queue() {
        if (get(legacy ? QUEUE_PFN : QUEUE_READY) == 0 || get(QUEUE_SIZE) > LARGEST_QUEUE) {
            return Optional.empty();
        }
        int size = (int) get(QUEUE_SIZE);
        long align = get(QUEUE_ALIGN) == 0 ? DEFAULT_ALIGN : get(QUEUE_ALIGN);
        Virtqueue queue = legacy
                ? Virtqueue.contiguous(ram, size, get(QUEUE_PFN) * get(GUEST_PAGE_SIZE), align)
                : new Virtqueue(ram, size, pair(QUEUE_DESCRIPTORS), pair(QUEUE_AVAILABLE), pair(QUEUE_USED));
        return Optional.of(queue).filter(Virtqueue::liesInRam);
    }

    private long get(int register) {
        return Integer.toUnsignedLong(registers[register / 4]);
    }

    private long pair(int lowRegister) {
        return get(lowRegister) | get(lowRegister + 4) << 32;
    }

    @Override
    public Runnable save() {
        int[] savedRegisters = registers.clone();
        int savedAnnounced = announced;
        int savedCompleted = completed;
        long savedAccesses = accesses;
        Runnable savedDisk = disk.save();
        return () -> {
            registers = savedRegisters.clone();
            announced = savedAnnounced;
            completed = savedCompleted;
            accesses = savedAccesses;
            savedDisk.run();
        };
    }
}
