package tandem.difftest.reference.qemu;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.charset.StandardCharsets;
import java.util.OptionalLong;
import tandem.difftest.trace.State;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;

/** The JVM's end of the memory that it shares with the plugin. The layout is that of {@code protocol.h}. */
final class RingBuffer {
    static final int SLOT_WORDS = 4096;

    private static final int SLOTS = 256;
    private static final int PUBLISHED = 0;
    private static final int BEGUN = 8;
    private static final int CONSUMED = 64;
    private static final int REPLY = 128;
    private static final int DIRECTION = 136;
    private static final int STOPS = 4;
    private static final int CAN_DIRECT = DIRECTION + (2 + STOPS) * Long.BYTES;
    private static final int SETTINGS = 192;
    private static final int CSR_NAME_BYTES = 16;
    private static final int FIRST_SLOT = 4096;

    static final int BYTES = FIRST_SLOT + SLOTS * SLOT_WORDS * Long.BYTES;

    private static final VarHandle WORD = MethodHandles.byteBufferViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final ByteBuffer memory;
    private final LongBuffer words;
    private long consumed;
    private long holds;

    /** Writes the plugin's settings. Its table of CSRs is in our order, so that its sets of them are ours too. */
    RingBuffer(ByteBuffer memory, int harts, long checkpointInterval, OptionalLong tohost) {
        this.memory = memory;
        this.words = memory.asLongBuffer();
        ByteBuffer settings = memory.duplicate().order(ByteOrder.LITTLE_ENDIAN).position(SETTINGS);
        settings.putLong(Board.RAM).putLong(Board.VIRTIO + VirtioBlock.QUEUE_NOTIFY);
        settings.putLong(Board.FINISHER).putLong(tohost.orElse(Board.FINISHER));
        settings.putLong(harts).putLong(checkpointInterval).putLong(Csr.ALL.size());
        for (Csr csr : Csr.ALL) {
            int use = State.TRAP_CSRS.contains(csr) ? 2 : State.isComparable(csr) ? 1 : 0;
            byte[] name = csr.toString().getBytes(StandardCharsets.US_ASCII);
            settings.putInt(csr.number()).putInt(use).put(name).put(new byte[CSR_NAME_BYTES - name.length]);
        }
    }

    boolean hasSlot() {
        return (long) WORD.getAcquire(memory, PUBLISHED) > consumed;
    }

    /** Copies the next slot and frees it. Its first word is the number of words in use. */
    void take(long[] slot) {
        int start = FIRST_SLOT / Long.BYTES + (int) (consumed % SLOTS) * SLOT_WORDS;
        words.get(start, slot, 0, (int) words.get(start));
        WORD.setRelease(memory, CONSUMED, ++consumed);
    }

    /** Frees every slot and ends every hold that is to come. */
    void abandon() {
        WORD.setRelease(memory, CONSUMED, Long.MAX_VALUE / 2);
        WORD.setRelease(memory, REPLY, Long.MAX_VALUE - 1);
    }

    long instructionsBegun() {
        return (long) WORD.getAcquire(memory, BEGUN);
    }

    boolean canDirect() {
        return (long) WORD.getAcquire(memory, CAN_DIRECT) != 0;
    }

    /** During a hold. */
    void direct(Conductor.Direction direction) {
        WORD.set(memory, DIRECTION, (long) direction.allowed());
        WORD.set(memory, DIRECTION + Long.BYTES, direction.leg());
        for (int i = 0; i < STOPS; i++) {
            long stop = i < direction.stops().size() ? direction.stops().get(i) : -1;
            WORD.set(memory, DIRECTION + (2 + i) * Long.BYTES, stop);
        }
    }

    /** Ends a hold. With {@code settle}, QEMU first finishes with the disk and the console. */
    void reply(boolean settle) {
        WORD.setRelease(memory, REPLY, 2 * ++holds + (settle ? 1 : 0));
    }
}
