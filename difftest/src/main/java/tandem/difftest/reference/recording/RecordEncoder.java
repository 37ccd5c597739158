package tandem.difftest.reference.recording;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** Writes records as bytes, and hands them on in blocks, each of which can be read without the ones before. */
final class RecordEncoder implements TraceSink {
    static final int BLOCK_BYTES = 4 << 20;

    private final Consumer<byte[]> blocks;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final long[] lastValues = new long[DeltaFields.FIELDS];

    RecordEncoder(Consumer<byte[]> blocks) {
        this.blocks = blocks;
    }

    @Override
    public void step(Step step) {
        Commit commit = step.commit;
        begin(RecordTag.STEP);
        number(commit.access
                | (commit.trapped ? RecordTag.TRAPPED : 0)
                | (step.knows(Step.RESULT) ? 0 : RecordTag.NO_RESULT)
                | (commit.fcsr << RecordTag.FCSR_SHIFT));
        field(DeltaFields.PC, commit.pc);
        number(Integer.toUnsignedLong(commit.bits));
        number(commit.rd);
        field(DeltaFields.REGISTER + commit.rd, commit.result);
        if (commit.access != 0) {
            number(commit.size);
            field(DeltaFields.ADDRESS, commit.address);
            field(DeltaFields.PHYSICAL, commit.physical);
            field(DeltaFields.LOADED, commit.loaded);
            field(DeltaFields.STORED, commit.stored);
        }
    }

    @Override
    public void state(State state) {
        begin(RecordTag.STATE);
        number(Objects.requireNonNull(state.privilege).code()
                | (state.registerCount > Register.COUNT ? RecordTag.HAS_FLOATS : 0));
        field(DeltaFields.PC, state.pc);
        for (int i = 1; i < state.registerCount; i++) {
            field(DeltaFields.REGISTER + i, state.registers[i]);
        }
        number(state.present);
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            int bit = Long.numberOfTrailingZeros(rest);
            field(DeltaFields.CSR + bit, state.csrs[bit]);
        }
    }

    @Override
    public void event(Event event) {
        if (event instanceof Event.Span span) {
            begin(RecordTag.SPAN).number(span.length());
        } else if (event instanceof Event.SpanDigest digest) {
            begin(RecordTag.SPAN_DIGEST).number(digest.value());
        } else if (event instanceof Event.HartSwitch next) {
            begin(RecordTag.HART_SWITCH).number(next.hart());
        } else if (event instanceof Event.Trapped trapped) {
            Trap trap = trapped.trap();
            begin(RecordTag.TRAP).number(Long.rotateLeft(trap.cause(), 1));
            field(DeltaFields.PC, trap.epc());
            field(DeltaFields.TVAL, trap.tval());
        } else if (event instanceof Event.Walk walk) {
            walk(walk);
        } else if (event instanceof Event.Prefetch prefetch) {
            begin(RecordTag.PREFETCH).field(DeltaFields.PC, prefetch.address());
        } else if (event instanceof Event.StaleTranslation stale) {
            begin(RecordTag.STALE_TRANSLATION).field(DeltaFields.PHYSICAL, stale.frame());
        } else if (event instanceof Event.DiskCompleted) {
            begin(RecordTag.DISK_COMPLETED);
        } else if (event instanceof Event.Key key) {
            begin(RecordTag.KEY).number(key.value());
        } else if (event instanceof Event.DeviceTree tree) {
            begin(RecordTag.DEVICE_TREE).number(tree.address());
            bytes(tree.bytes());
        } else if (event instanceof Event.DiskDelivery delivery) {
            begin(RecordTag.DISK_DELIVERY).number(delivery.sector());
            bytes(delivery.bytes());
        } else if (event instanceof Event.Printed printed) {
            begin(RecordTag.PRINTED).bytes(printed.bytes());
        } else if (event instanceof Event.DiskDigest disk) {
            begin(RecordTag.DISK_DIGEST).number(disk.sectors().first());
            number(disk.sectors().count());
            number(disk.value());
        } else if (event instanceof Event.CheckpointDigest checkpoint) {
            begin(RecordTag.CHECKPOINT).number(checkpoint.scope().roots().size());
            checkpoint.scope().roots().forEach(this::number);
            number(checkpoint.value());
        } else {
            throw new IllegalArgumentException("a recording cannot hold " + event);
        }
    }

    private void bytes(ByteBuffer bytes) {
        number(bytes.limit());
        IntStream.range(0, bytes.limit()).forEach(i -> out.write(bytes.get(i)));
    }

    private void walk(Event.Walk walk) {
        begin(RecordTag.WALK).number(walk.ptes().size());
        field(DeltaFields.SATP, walk.satp());
        field(DeltaFields.WALKED, walk.address());
        for (int i = 0; i < walk.ptes().size(); i++) {
            field(DeltaFields.PTE + i, walk.ptes().get(i));
        }
    }

    void end(RecordingEnd end, long instructions) {
        begin(RecordTag.END).number(end.ordinal());
        number(instructions);
        flush();
    }

    private RecordEncoder begin(RecordTag tag) {
        if (out.size() >= BLOCK_BYTES) {
            flush();
        }
        out.write(tag.ordinal());
        return this;
    }

    private void flush() {
        blocks.accept(out.toByteArray());
        out.reset();
        Arrays.fill(lastValues, 0);
    }

    private void field(int field, long value) {
        long distance = value - lastValues[field];
        lastValues[field] = value;
        number((distance << 1) ^ (distance >> 63));
    }

    private void number(long value) {
        long rest = value;
        for (; rest >>> 7 != 0; rest >>>= 7) {
            out.write((int) rest | 0x80);
        }
        out.write((int) rest);
    }
}
