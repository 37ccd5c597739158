package tandem.difftest.reference.recording;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import tandem.difftest.trace.CheckpointScope;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.emulator.device.Disk;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Stateful;

/** Reads a recording's records one at a time. It checks every value that the checker would use as an index. */
final class RecordDecoder implements Stateful {
    private static final RecordTag[] TAGS = RecordTag.values();
    private static final int LARGEST_BLOCK = 2 * RecordEncoder.BLOCK_BYTES;

    /** After {@link RecordTag#STEP}. */
    final Step step = new Step();

    /** After {@link RecordTag#STATE}. */
    final State state = new State();

    /** After the other tags, but for the end. */
    Event event = new Event.DiskCompleted();

    /** After {@link RecordTag#END}. */
    RecordingEnd end = RecordingEnd.UNFINISHED;

    long instructions;

    private final BlockFile.Reader file;
    private final RecordingHeader header;
    private final int diskSectors;
    private long[] lastValues = new long[DeltaFields.FIELDS];
    private long blockStart;
    private BlockFile.Block block;

    RecordDecoder(BlockFile.Reader file, long firstBlock, RecordingHeader header, int diskSectors) {
        this.diskSectors = diskSectors;
        this.file = file;
        this.header = header;
        this.blockStart = firstBlock;
        this.block = file.block(firstBlock, LARGEST_BLOCK);
    }

    /** The tag of the next record, which stays unread. */
    RecordTag peek() {
        while (!block.bytes().hasRemaining()) {
            blockStart = block.next();
            block = file.block(blockStart, LARGEST_BLOCK);
            Arrays.fill(lastValues, 0);
        }
        int tag = Byte.toUnsignedInt(block.bytes().get(block.bytes().position()));
        if (tag >= TAGS.length) {
            throw file.damaged("it has a record of the unknown type " + tag);
        }
        return TAGS[tag];
    }

    RecordTag next() {
        RecordTag tag = peek();
        block.bytes().get();
        try {
            switch (tag) {
                case STEP -> readStep();
                case STATE -> readState();
                case END -> {
                    end = RecordingEnd.values()[below(RecordingEnd.values().length)];
                    instructions = number();
                }
                default -> event = readEvent(tag);
            }
        } catch (BufferUnderflowException e) {
            throw file.damaged("a block ends inside a record");
        }
        return tag;
    }

    /** Gives the record that was just read, which is not the end, to a sink. */
    void deliver(RecordTag tag, TraceSink sink) {
        switch (tag) {
            case STEP -> sink.step(step);
            case STATE -> sink.state(state);
            default -> sink.event(event);
        }
    }

    private void readStep() {
        Commit commit = step.commit;
        int flags = below(1 << (RecordTag.FCSR_SHIFT + Byte.SIZE));
        commit.fcsr = flags >>> RecordTag.FCSR_SHIFT;
        step.known = (flags & RecordTag.NO_RESULT) == 0 ? Step.EVERYTHING : Step.EVERYTHING & ~Step.RESULT;
        commit.access = flags & (Commit.LOADS | Commit.STORES);
        commit.trapped = (flags & RecordTag.TRAPPED) != 0;
        commit.pc = field(DeltaFields.PC);
        commit.bits = (int) number();
        commit.rd = below(Register.TOTAL);
        commit.result = field(DeltaFields.REGISTER + commit.rd);
        if (commit.access != 0) {
            commit.size = below(Long.BYTES + 1);
            commit.address = field(DeltaFields.ADDRESS);
            commit.physical = field(DeltaFields.PHYSICAL);
            commit.loaded = field(DeltaFields.LOADED);
            commit.stored = field(DeltaFields.STORED);
        }
    }

    private void readState() {
        int flags = below(2 * RecordTag.HAS_FLOATS);
        state.privilege = Privilege.of(flags & ~RecordTag.HAS_FLOATS);
        state.registerCount = (flags & RecordTag.HAS_FLOATS) != 0 ? Register.TOTAL : Register.COUNT;
        state.pc = field(DeltaFields.PC);
        for (int i = 1; i < state.registerCount; i++) {
            state.registers[i] = field(DeltaFields.REGISTER + i);
        }
        state.present = 0;
        for (long rest = number(); rest != 0; rest &= rest - 1) {
            int bit = Long.numberOfTrailingZeros(rest);
            if (bit >= header.csrs().size()) {
                throw file.damaged("a state has a CSR that the header does not name");
            }
            state.put(header.csrs().get(bit), field(DeltaFields.CSR + bit));
        }
    }

    private Event readEvent(RecordTag tag) {
        return switch (tag) {
            case SPAN -> new Event.Span(below(Recorder.WINDOW + 1), true);
            case SPAN_DIGEST -> new Event.SpanDigest(number());
            case HART_SWITCH -> new Event.HartSwitch(below(header.board().harts()));
            case TRAP ->
                new Event.Trapped(
                        new Trap(Long.rotateRight(number(), 1), field(DeltaFields.PC), field(DeltaFields.TVAL)));
            case WALK -> readWalk();
            case PREFETCH -> new Event.Prefetch(field(DeltaFields.PC));
            case STALE_TRANSLATION -> new Event.StaleTranslation(field(DeltaFields.PHYSICAL));
            case KEY -> new Event.Key(below(1 << Byte.SIZE));
            case DEVICE_TREE -> readDeviceTree();
            case PRINTED -> new Event.Printed(bytes(block.bytes().remaining()));
            case DISK_DELIVERY -> {
                int first = below(diskSectors);
                yield new Event.DiskDelivery(first, bytes((diskSectors - first) * Disk.SECTOR));
            }
            case DISK_DIGEST -> {
                int first = below(diskSectors + 1);
                yield new Event.DiskDigest(new Disk.Sectors(first, below(diskSectors + 1 - first)), number());
            }
            case CHECKPOINT -> {
                List<Long> roots = LongStream.generate(this::number)
                        .limit(below(Board.MAX_HARTS + 1))
                        .boxed()
                        .toList();
                yield new Event.CheckpointDigest(new CheckpointScope(roots), number());
            }
            default -> new Event.DiskCompleted();
        };
    }

    private Event readWalk() {
        int levels = below(Paging.SV57_TOP_LEVEL + 2);
        long satp = field(DeltaFields.SATP);
        long address = field(DeltaFields.WALKED);
        return new Event.Walk(
                satp,
                address,
                IntStream.range(0, levels)
                        .mapToObj(i -> field(DeltaFields.PTE + i))
                        .toList());
    }

    private Event readDeviceTree() {
        long address = number();
        ByteBuffer tree = bytes(Board.MIB);
        if (address != header.board().deviceTree()) {
            throw file.damaged("its device tree is not where the boot ROM says");
        }
        return new Event.DeviceTree(address, tree);
    }

    private ByteBuffer bytes(int limit) {
        byte[] bytes = new byte[below(limit)];
        block.bytes().get(bytes);
        return ByteBuffer.wrap(bytes);
    }

    private int below(long limit) {
        long value = number();
        if (value < 0 || value >= limit) {
            throw file.damaged("a record has the impossible value " + Long.toUnsignedString(value));
        }
        return (int) value;
    }

    private long field(int field) {
        long zigzag = number();
        lastValues[field] += (zigzag >>> 1) ^ -(zigzag & 1);
        return lastValues[field];
    }

    private long number() {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            byte next = block.bytes().get();
            value |= (next & 0x7fL) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }

    @Override
    public Runnable save() {
        long[] savedValues = lastValues.clone();
        long savedStart = blockStart;
        int savedPosition = block.bytes().position();
        return () -> {
            if (blockStart != savedStart) {
                blockStart = savedStart;
                block = file.block(blockStart, LARGEST_BLOCK);
            }
            block.bytes().position(savedPosition);
            lastValues = savedValues.clone();
        };
    }
}
