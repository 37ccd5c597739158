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
    private static final int DRIVER_FEATURES = 0x20;
    private static final int DRIVER_FEATURES_SELECT = 0x24;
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
    private static final int SHARED_MEMORY_LENGTH = 0xb0;
    private static final int CONFIG_GENERATION = 0xfc;
    private static final int CONFIG = 0x100;

    private static final int MAGIC_VIRT = 0x74726976;
    private static final int VENDOR_QEMU = 0x554d4551;
    private static final int BLOCK_DEVICE = 2;
    private static final int LARGEST_QUEUE = 1024;
    private static final int DEFAULT_ALIGN = 4096;
    private static final int DEFAULT_QUEUE = 256;
    private static final int DRIVER_OK = 4;
    private static final int NEEDS_RESET = 0x40;
    private static final int QUEUE_CHANGED = 1;
    private static final int CONFIG_CHANGED = 2;

    private static final long CAN_FLUSH = 1 << 9;
    private static final long INDIRECT_DESCRIPTORS = 1 << 28;
    private static final long EVENT_INDEXES = 1 << 29;
    private static final long VERSION_1 = 1L << 32;

    private final Memory ram;
    private final Memory disk;
    private final boolean legacy;
    private final Runnable interrupt;
    private int[] registers = new int[CONFIG / 4];
    private long accepted;
    private boolean isBroken;
    private boolean hasServed;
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
        Optional<BlockRequest> request = queue.request(head);
        if (request.isEmpty() || outstanding() > queue.size()) {
            breakDown();
            return;
        }
        queue.finish(completed, head, request.get().serve(disk));
        // QEMU has no earlier interrupt to count from until it has finished a request.
        boolean interrupts =
                accepts(EVENT_INDEXES) ? !hasServed || queue.wantsInterruptAt(completed) : queue.wantsInterrupt();
        hasServed = true;
        completed = (completed + 1) & 0xffff;
        if (interrupts) {
            raise(QUEUE_CHANGED);
        }
    }

    /** Only a driver that has accepted version 1, which xv6's has not, is told. */
    private void breakDown() {
        isBroken = true;
        announced = completed;
        if (accepts(VERSION_1)) {
            registers[STATUS / 4] |= NEEDS_RESET;
            if ((get(STATUS) & DRIVER_OK) != 0) {
                registers[CONFIG_GENERATION / 4]++;
                raise(QUEUE_CHANGED | CONFIG_CHANGED);
            }
        }
    }

    private void raise(int reasons) {
        registers[INTERRUPT_STATUS / 4] |= reasons;
        if (get(INTERRUPT_STATUS) != 0) {
            interrupt.run();
        }
    }

    private long offered() {
        return CAN_FLUSH | INDIRECT_DESCRIPTORS | EVENT_INDEXES | (legacy ? 0 : VERSION_1);
    }

    private boolean accepts(long feature) {
        return (accepted & offered() & feature) != 0;
    }

    @Override
    public long read(long offset, int size) {
        accesses++;
        if (size == Long.BYTES) {
            return (read(offset, 4) & 0xffffffffL) | read(offset + 4, 4) << 32;
        } else if (offset >= CONFIG) {
            return offset < CONFIG + 8 ? ((long) disk.size() / BlockRequest.SECTOR) >>> (8 * (offset - CONFIG)) : 0;
        } else if (disk.size() > 0 && size != 4) {
            return 0;
        }
        return switch ((int) offset) {
            case MAGIC -> MAGIC_VIRT;
            case VERSION -> legacy ? 1 : 2;
            case VENDOR_ID -> VENDOR_QEMU;
            default -> disk.size() == 0 ? 0 : readDevice((int) offset);
        };
    }

    private long readDevice(int register) {
        return switch (register) {
            case DEVICE_ID -> BLOCK_DEVICE;
            case DEVICE_FEATURES -> offered() >>> (get(DEVICE_FEATURES_SELECT) == 0 ? 0 : 32);
            case QUEUE_SIZE_MAX -> get(QUEUE_SELECT) == 0 ? LARGEST_QUEUE : 0;
            case QUEUE_PFN, QUEUE_READY -> get(QUEUE_SELECT) == 0 ? get(register) : 0;
            case INTERRUPT_STATUS, STATUS, CONFIG_GENERATION -> get(register);
            // All ones say that there is no such region.
            case SHARED_MEMORY_LENGTH, SHARED_MEMORY_LENGTH + 4 -> -1;
            default -> 0;
        };
    }

    @Override
    public void write(long offset, int size, long value) {
        accesses++;
        if (size == Long.BYTES) {
            write(offset, 4, value & 0xffffffffL);
            write(offset + 4, 4, value >>> 32);
        } else if (size == 4 && offset < CONFIG && disk.size() > 0) {
            writeRegister((int) offset, value);
        }
    }

    private void writeRegister(int register, long value) {
        switch (register) {
            case DEVICE_FEATURES_SELECT, DRIVER_FEATURES_SELECT, GUEST_PAGE_SIZE, QUEUE_SELECT -> set(register, value);
            case DRIVER_FEATURES -> {
                int shift = get(DRIVER_FEATURES_SELECT) == 0 ? 0 : 32;
                accepted = (accepted & ~(0xffffffffL << shift)) | value << shift;
            }
            case QUEUE_NOTIFY -> {
                if ((value & 0xffff) == 0) {
                    announce();
                }
            }
            case INTERRUPT_ACK -> {
                registers[INTERRUPT_STATUS / 4] &= ~(int) value;
                raise(0);
            }
            case STATUS -> {
                set(STATUS, value & 0xff);
                if (get(STATUS) == 0) {
                    reset();
                }
            }
            default -> {
                if (legacy && register == QUEUE_PFN && value == 0) {
                    reset();
                } else if (get(QUEUE_SELECT) == 0 && takesForTheQueue(register, value)) {
                    set(register, register == QUEUE_READY ? Math.min(value, 1) : value);
                }
            }
        }
    }

    private boolean takesForTheQueue(int register, long value) {
        return switch (register) {
            case QUEUE_SIZE -> value > 0 && value <= LARGEST_QUEUE;
            case QUEUE_ALIGN, QUEUE_PFN -> legacy;
            default ->
                !legacy && (register == QUEUE_READY || (register >= QUEUE_DESCRIPTORS && register < QUEUE_USED + 8));
        };
    }

    private void announce() {
        queue().filter(queue -> !isBroken).ifPresent(queue -> {
            announced = queue.offered();
            if (accepts(EVENT_INDEXES)) {
                queue.expect(announced);
            }
        });
        while (!defers && outstanding() > 0) {
            completeNext();
        }
    }

    private void reset() {
        int[] old = registers;
        registers = new int[old.length];
        for (int kept :
                new int[] {GUEST_PAGE_SIZE, DEVICE_FEATURES_SELECT, DRIVER_FEATURES_SELECT, CONFIG_GENERATION}) {
            registers[kept / 4] = old[kept / 4];
        }
        accepted = 0;
        isBroken = false;
        hasServed = false;
        announced = 0;
        completed = 0;
    }

    private Optional<Virtqueue> queue() {
        if (get(legacy ? QUEUE_PFN : QUEUE_READY) == 0) {
            return Optional.empty();
        }
        int size = get(QUEUE_SIZE) == 0 ? DEFAULT_QUEUE : (int) get(QUEUE_SIZE);
        long align = get(QUEUE_ALIGN) == 0 ? DEFAULT_ALIGN : get(QUEUE_ALIGN);
        long page = Math.max(1, Long.lowestOneBit(get(GUEST_PAGE_SIZE)));
        Virtqueue queue = legacy
                ? Virtqueue.contiguous(ram, size, get(QUEUE_PFN) * page, align)
                : new Virtqueue(ram, size, pair(QUEUE_DESCRIPTORS), pair(QUEUE_AVAILABLE), pair(QUEUE_USED));
        return Optional.of(queue).filter(Virtqueue::liesInRam);
    }

    private void set(int register, long value) {
        registers[register / 4] = (int) value;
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
        long savedAccepted = accepted;
        boolean wasBroken = isBroken;
        boolean hadServed = hasServed;
        long savedAccesses = accesses;
        Runnable savedDisk = disk.save();
        return () -> {
            registers = savedRegisters.clone();
            announced = savedAnnounced;
            completed = savedCompleted;
            accepted = savedAccepted;
            isBroken = wasBroken;
            hasServed = hadServed;
            accesses = savedAccesses;
            savedDisk.run();
        };
    }
}
