package tandem.emulator.device;

import java.util.Optional;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Stateful;

/** The registers by which a driver says where a virtio device's one queue lies, the legacy way or the modern. */
final class QueueSetup implements Stateful {
    static final int DEFAULT_SIZE = 256;

    private static final int LARGEST_SIZE = 1024;
    private static final int MOST_QUEUES = 1024;
    private static final int DEFAULT_ALIGN = 4096;

    private final Bus bus;
    private boolean legacy;
    private final int offeredSize;
    private final Runnable onError;

    /** The descriptors, the available ring and the used ring: as written, and as in force. */
    private long[] written = new long[3];

    private long[] rings = new long[3];
    private long selected;
    private long writtenSize;
    private int size = DEFAULT_SIZE;
    private long align = DEFAULT_ALIGN;
    private int pageShift;
    private boolean isReady;

    QueueSetup(Bus bus, boolean legacy, Profile profile, Runnable onError) {
        this.onError = onError;
        this.offeredSize = profile.has(Trait.DISK_OFFERS_SHORT_QUEUE) ? DEFAULT_SIZE : LARGEST_SIZE;
        this.bus = bus;
        this.legacy = legacy;
    }

    /** Once the driver has put it in RAM. */
    Optional<Virtqueue> queue() {
        Virtqueue queue = legacy
                ? Virtqueue.contiguous(bus, size, rings[0], align)
                : new Virtqueue(bus, size, rings[0], rings[1], rings[2]);
        return Optional.of(queue).filter(Virtqueue::liesInRam);
    }

    long read(VirtioRegister register) {
        if (selected != 0) {
            return 0;
        }
        return switch (register) {
            case QUEUE_NUM_MAX -> offeredSize;
            case QUEUE_PFN -> legacy ? rings[0] >>> pageShift : 0;
            case QUEUE_READY -> isReady ? 1 : 0;
            default -> 0;
        };
    }

    void write(VirtioRegister register, long value) {
        if (register == VirtioRegister.QUEUE_SEL) {
            selected = value < MOST_QUEUES ? value : selected;
        } else if (register == VirtioRegister.GUEST_PAGE_SIZE) {
            pageShift = Long.numberOfTrailingZeros(value) % Long.SIZE;
        } else if (selected == 0 && register == VirtioRegister.QUEUE_NUM) {
            writtenSize = value;
            resize();
        } else if (selected == 0 && legacy) {
            writeLegacy(register, value);
        } else if (selected == 0) {
            writeModern(register, value);
        }
    }

    private void resize() {
        if (writtenSize > 0 && writtenSize <= offeredSize) {
            size = (int) writtenSize;
        } else if (writtenSize > 0 && writtenSize <= LARGEST_SIZE) {
            onError.run();
        }
    }

    private void writeLegacy(VirtioRegister register, long value) {
        if (register == VirtioRegister.QUEUE_PFN) {
            rings[0] = value << pageShift;
        } else if (register == VirtioRegister.QUEUE_ALIGN && value != 0) {
            align = value;
        }
    }

    /** The addresses come into force when the queue is made ready, and stay so until a reset. */
    private void writeModern(VirtioRegister register, long value) {
        int ring = (register.offset - VirtioRegister.QUEUE_DESC_LOW.offset) >> 4;
        if (ring >= 0 && ring < written.length) {
            written[ring] = Halves.with(written[ring], register.offset, value);
        } else if (register == VirtioRegister.QUEUE_READY) {
            isReady = value != 0;
            if (isReady) {
                resize();
                rings = written.clone();
            }
        }
    }

    void reset() {
        rings = new long[rings.length];
        selected = 0;
        size = DEFAULT_SIZE;
        isReady = false;
    }

    @Override
    public Runnable save() {
        long[] savedWritten = written.clone();
        long[] savedRings = rings.clone();
        long savedSelected = selected;
        long savedWrittenSize = writtenSize;
        int savedSize = size;
        long savedAlign = align;
        int savedPageShift = pageShift;
        boolean wasReady = isReady;
        return () -> {
            written = savedWritten.clone();
            rings = savedRings.clone();
            selected = savedSelected;
            writtenSize = savedWrittenSize;
            size = savedSize;
            align = savedAlign;
            pageShift = savedPageShift;
            isReady = wasReady;
        };
    }

    void setLegacy(boolean isLegacy) {
        legacy = isLegacy;
    }
}
