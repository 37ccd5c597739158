package tandem.emulator.device;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Hex;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Device;
import tandem.emulator.memory.Stateful;

/** A virtio-mmio slot, legacy or modern, with a block device in it unless the disk is empty. It has one queue. */
public final class VirtioBlock implements Device, Stateful {
    /** The offset of the register through which the driver announces requests. */
    public static final int QUEUE_NOTIFY = 0x50;

    private static final int MAGIC_VIRT = 0x74726976;
    private static final int VENDOR_QEMU = 0x554d4551;
    private static final int BLOCK_DEVICE = 2;
    private static final int DRIVER_OK = 4;
    private static final int FEATURES_OK = 8;
    private static final int NEEDS_RESET = 0x40;
    private static final int QUEUE_CHANGED = 1;
    private static final int CONFIG_CHANGED = 2;
    private static final int SERIAL_MASK = 0xffff;

    /** The configuration has the most segments, a geometry, a block size and a topology. */
    private static final long DESCRIBES_ITSELF = 1 << 2 | 1 << 4 | 1 << 6 | 1 << 10;

    private static final long SCSI = 1 << 7;
    private static final long CAN_FLUSH = 1 << 9;
    private static final long CAN_SWITCH_CACHE = 1 << 11;
    private static final long CAN_DISCARD_AND_ZERO = 1 << 13 | 1 << 14;
    private static final long NOTIFY_ON_EMPTY = 1 << 24;
    private static final long INDIRECT_DESCRIPTORS = 1 << 28;
    private static final long EVENT_INDEXES = 1 << 29;
    private static final long VERSION_1 = 1L << 32;
    private static final long RING_RESET = 1L << 40;
    private static final long COMMON_FEATURES = DESCRIBES_ITSELF
            | CAN_FLUSH
            | CAN_SWITCH_CACHE
            | CAN_DISCARD_AND_ZERO
            | INDIRECT_DESCRIPTORS
            | EVENT_INDEXES;

    private final Disk disk;
    private final long modernFeatures;
    private final InterruptLine line;
    private final QueueSetup setup;
    private final BlockConfig config;
    private boolean legacy;
    private boolean defers;
    private WriteListener listener = (part, address, length) -> {};

    /** The word of each set of features that its register stands for, as an offset of 0 or 4. */
    private int offeredWord;

    private int askedWord;
    private long asked;
    private long accepted;
    private int status;
    private int reasons;
    private int generation;
    private boolean isBroken;
    private boolean hasServed;

    /** Counts of requests, modulo 2^16 as in the rings. */
    private int announced;

    private int completed;
    private long accesses;

    /** What the device writes into RAM when it completes a request. */
    public enum Part {
        DATA,
        STATUS,
        USED_ELEMENT,
        USED_INDEX
    }

    /** Told of each piece of RAM that a completed request has written. */
    @FunctionalInterface
    public interface WriteListener {
        void wrote(Part part, long address, int length);
    }

    public VirtioBlock(Bus bus, Disk disk, boolean legacy, Profile profile, InterruptLine line) {
        this.disk = disk;
        this.legacy = legacy;
        this.modernFeatures = VERSION_1 | (profile.has(Trait.NO_RING_RESET) ? 0 : RING_RESET);
        this.line = line;
        this.setup = new QueueSetup(bus, legacy, profile, this::breakDown);
        this.config = new BlockConfig(disk, QueueSetup.DEFAULT_SIZE);
    }

    private long offered() {
        return COMMON_FEATURES | (legacy ? NOTIFY_ON_EMPTY | SCSI : modernFeatures);
    }

    /** Becomes a legacy device or a modern one, as another machine's has turned out to be. */
    public void setLegacy(boolean isLegacy) {
        legacy = isLegacy;
        setup.setLegacy(isLegacy);
    }

    public void onWrite(WriteListener newListener) {
        listener = newListener;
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
        return (announced - completed) & SERIAL_MASK;
    }

    /** Where the count of completed requests lies in RAM, once the driver has set a queue up. */
    public OptionalLong usedIndexAddress() {
        return setup.queue().stream().mapToLong(Virtqueue::usedIndexAddress).findFirst();
    }

    /** Serves the oldest outstanding request. A malformed one stops the device until it is reset. */
    public void completeNext() {
        Virtqueue queue = setup.queue().orElse(null);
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
        request.get().tellWrites(listener);
        listener.wrote(Part.USED_ELEMENT, queue.usedElementAddress(completed), Long.BYTES);
        listener.wrote(Part.USED_INDEX, queue.usedIndexAddress(), Short.BYTES);
        // QEMU has no earlier interrupt to count from until it has finished a request.
        boolean interrupts =
                accepts(EVENT_INDEXES) ? !hasServed || queue.wantsInterruptAt(completed) : queue.wantsInterrupt();
        hasServed = true;
        completed = (completed + 1) & SERIAL_MASK;
        if (interrupts || (accepts(NOTIFY_ON_EMPTY) && outstanding() == 0)) {
            signal(reasons | QUEUE_CHANGED);
        }
    }

    /** Only a driver that has accepted version 1, which xv6's has not, is told. */
    private void breakDown() {
        if (accepts(VERSION_1)) {
            status |= NEEDS_RESET;
            if ((status & DRIVER_OK) != 0) {
                generation++;
                signal(QUEUE_CHANGED | CONFIG_CHANGED);
            }
        }
        isBroken = true;
        announced = completed;
    }

    /** A device that has stopped leaves its line as it is. */
    private void signal(int newReasons) {
        reasons = newReasons;
        if (!isBroken) {
            line.set(reasons != 0);
        }
    }

    private boolean accepts(long feature) {
        return (accepted & feature) != 0;
    }

    @Override
    public String registerName(long offset) {
        return offset < VirtioRegister.END
                ? VirtioRegister.at(offset).name()
                : "configuration at offset " + Hex.of(offset - VirtioRegister.END);
    }

    @Override
    public long read(long offset, int size) {
        accesses++;
        boolean isEmpty = disk.sectors() == 0;
        if (size == Long.BYTES) {
            return Halves.readBoth(this, offset);
        } else if (!isEmpty && offset >= VirtioRegister.END) {
            return config.read((int) offset - VirtioRegister.END, size);
        } else if (!isEmpty && size != 4) {
            return 0;
        }
        VirtioRegister register = VirtioRegister.at(offset);
        return switch (register) {
            case MAGIC_VALUE -> MAGIC_VIRT;
            case VERSION -> legacy ? 1 : 2;
            case VENDOR_ID -> VENDOR_QEMU;
            default -> isEmpty ? 0 : readDevice(register);
        };
    }

    private long readDevice(VirtioRegister register) {
        return switch (register) {
            case DEVICE_ID -> BLOCK_DEVICE;
            case DEVICE_FEATURES -> Halves.from(offered(), offeredWord);
            case INTERRUPT_STATUS -> reasons;
            case STATUS -> status;
            case CONFIG_GENERATION -> generation;
            // All ones say that there is no such region.
            case SHM_LEN_LOW, SHM_LEN_HIGH -> -1;
            default -> setup.read(register);
        };
    }

    @Override
    public void write(long offset, int size, long value) {
        accesses++;
        if (disk.sectors() == 0) {
            return;
        } else if (size == Long.BYTES) {
            Halves.writeBoth(this, offset, value);
        } else if (offset >= VirtioRegister.END) {
            config.write((int) offset - VirtioRegister.END, value);
        } else if (size == 4) {
            writeRegister(VirtioRegister.at(offset), value);
        }
    }

    private void writeRegister(VirtioRegister register, long value) {
        switch (register) {
            case DEVICE_FEATURES_SEL -> offeredWord = value == 0 ? 0 : 4;
            case DRIVER_FEATURES_SEL -> askedWord = value == 0 ? 0 : 4;
            case DRIVER_FEATURES -> {
                asked = Halves.with(asked, askedWord, value);
                if (legacy && askedWord == 0) {
                    acceptFeatures();
                }
            }
            case QUEUE_NOTIFY -> {
                if ((short) value == 0) {
                    announce();
                }
            }
            case INTERRUPT_ACK -> signal(reasons & ~(int) value);
            case STATUS -> setStatus((int) value & 0xff);
            default -> {
                if (legacy && register == VirtioRegister.QUEUE_PFN && value == 0) {
                    reset();
                } else {
                    setup.write(register, value);
                }
            }
        }
    }

    /** QEMU grants one legacy feature even where it does not offer it. */
    private void acceptFeatures() {
        if ((status & FEATURES_OK) == 0) {
            accepted = asked & (offered() | NOTIFY_ON_EMPTY);
        }
    }

    private void setStatus(int value) {
        if (!legacy && (value & FEATURES_OK) != 0) {
            acceptFeatures();
        }
        status = value;
        if (status == 0) {
            reset();
        } else if ((status & DRIVER_OK) != 0 && !accepts(CAN_SWITCH_CACHE)) {
            config.setWriteCache(accepts(CAN_FLUSH));
        }
    }

    private void announce() {
        setup.queue().filter(queue -> !isBroken).ifPresent(queue -> {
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
        setup.reset();
        config.setWriteCache(true);
        accepted = 0;
        status = 0;
        isBroken = false;
        hasServed = false;
        announced = 0;
        completed = 0;
        signal(0);
    }

    @Override
    public Runnable save() {
        int savedOfferedWord = offeredWord;
        int savedAskedWord = askedWord;
        long savedAsked = asked;
        long savedAccepted = accepted;
        int savedStatus = status;
        int savedReasons = reasons;
        int savedGeneration = generation;
        boolean wasBroken = isBroken;
        boolean hadServed = hasServed;
        int savedAnnounced = announced;
        int savedCompleted = completed;
        long savedAccesses = accesses;
        List<Runnable> parts = List.of(setup.save(), config.save());
        return () -> {
            offeredWord = savedOfferedWord;
            askedWord = savedAskedWord;
            asked = savedAsked;
            accepted = savedAccepted;
            status = savedStatus;
            reasons = savedReasons;
            generation = savedGeneration;
            isBroken = wasBroken;
            hasServed = hadServed;
            announced = savedAnnounced;
            completed = savedCompleted;
            accesses = savedAccesses;
            parts.forEach(Runnable::run);
        };
    }
}
