package tandem.difftest.recording;

import java.io.ByteArrayOutputStream;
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
final class Encoder implements TraceSink {
    static final int BLOCK_BYTES = 4 << 20;

    private final Consumer<byte[]> blocks;
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final long[] trail = new long[Trail.FIELDS];

    Encoder(Consumer<byte[]> blocks) {
        this.blocks = blocks;
    }

    @Override
    public void step(Step step) {
        Commit commit = step.commit;
        begin(Tag.STEP);
        number(commit.access
                | (commit.trapped ? Tag.TRAPPED : 0)
                | (step.knows(Step.RESULT) ? 0 : Tag.NO_RESULT)
                | (commit.fcsr << Tag.FCSR_SHIFT));
        field(Trail.PC, commit.pc);
        number(Integer.toUnsignedLong(commit.bits));
        number(commit.rd);
        field(Trail.REGISTER + commit.rd, commit.result);
        if (commit.access != 0) {
            number(commit.size);
            field(Trail.ADDRESS, commit.address);
            field(Trail.PHYSICAL, commit.physical);
            field(Trail.LOADED, commit.loaded);
            field(Trail.STORED, commit.stored);
        }
    }

    @Override
    public void state(State state) {
        begin(Tag.STATE);
        number(Objects.requireNonNull(state.privilege).code()
                | (state.registerCount > Register.COUNT ? Tag.HAS_FLOATS : 0));
        field(Trail.PC, state.pc);
        for (int i = 1; i < state.registerCount; i++) {
            field(Trail.REGISTER + i, state.registers[i]);
        }
        number(state.present);
        for (long rest = state.present; rest != 0; rest &= rest - 1) {
            int bit = Long.numberOfTrailingZeros(rest);
            field(Trail.CSR + bit, state.csrs[bit]);
        }
    }

    @Override
    public void event(Event event) {
        if (event instanceof Event.Span span) {
            begin(Tag.SPAN).number(span.length());
        } else if (event instanceof Event.SpanDigest digest) {
            begin(Tag.SPAN_DIGEST).number(digest.value());
        } else if (event instanceof Event.HartSwitch next) {
            begin(Tag.HART_SWITCH).number(next.hart());
        } else if (event instanceof Event.Trapped trapped) {
            Trap trap = trapped.trap();
            begin(Tag.TRAP).number(Long.rotateLeft(trap.cause(), 1));
            field(Trail.PC, trap.epc());
            field(Trail.TVAL, trap.tval());
        } else if (event instanceof Event.Walk walk) {
            walk(walk);
        } else if (event instanceof Event.Prefetch prefetch) {
            begin(Tag.PREFETCH).field(Trail.PC, prefetch.address());
        } else if (event instanceof Event.DiskCompleted) {
            begin(Tag.DISK_COMPLETED);
        } else if (event instanceof Event.Key key) {
            begin(Tag.KEY).number(key.value());
        } else if (event instanceof Event.DeviceTree tree) {
            begin(Tag.DEVICE_TREE).number(tree.address());
            number(tree.bytes().limit());
            IntStream.range(0, tree.bytes().limit())
                    .forEach(i -> out.write(tree.bytes().get(i)));
        } else if (event instanceof Event.CheckpointDigest checkpoint) {
            begin(Tag.CHECKPOINT).number(checkpoint.scope().roots().size());
            checkpoint.scope().roots().forEach(this::number);
            number(checkpoint.value());
        } else {
            throw new IllegalArgumentException("a recording cannot hold " + event);
        }
    }

    private void walk(Event.Walk walk) {
        begin(Tag.WALK).number(walk.ptes().size());
        field(Trail.SATP, walk.satp());
        field(Trail.WALKED, walk.address());
        for (int i = 0; i < walk.ptes().size(); i++) {
            field(Trail.PTE + i, walk.ptes().get(i));
        }
    }

    void end(End end, long instructions) {
        begin(Tag.END).number(end.ordinal());
        number(instructions);
        flush();
    }

    private Encoder begin(Tag tag) {
        if (out.size() >= BLOCK_BYTES) {
            flush();
        }
        out.write(tag.ordinal());
        return this;
    }

    private void flush() {
        blocks.accept(out.toByteArray());
        out.reset();
        Arrays.fill(trail, 0);
    }

    private void field(int field, long value) {
        long distance = value - trail[field];
        trail[field] = value;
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
