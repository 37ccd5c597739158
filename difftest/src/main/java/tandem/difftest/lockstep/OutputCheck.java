package tandem.difftest.lockstep;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.DivergenceBuilder.Moment;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.device.Disk;
import tandem.emulator.memory.Stateful;

/** Compares what the devices put out: the bytes that the UART sends, and the contents of the disk. */
final class OutputCheck implements Stateful {
    private static final String CONSOLE = "UART output";

    private final Disk disk;
    private final ComparisonCounter counter;
    private final Supplier<Moment> now;

    /** Since the reference last said what it printed. */
    private List<Sent> sent = new ArrayList<>();

    private record Sent(int value, Moment moment) {}

    /** A difference, and the instruction that it belongs to. */
    record Finding(Moment moment, Difference difference) {}

    /** {@code now} gives the instruction that is running, or else the next. */
    OutputCheck(Disk disk, ComparisonCounter counter, Supplier<Moment> now) {
        this.disk = disk;
        this.counter = counter;
        this.now = now;
    }

    void sent(int value) {
        sent.add(new Sent(value, now.get()));
    }

    @Nullable
    Finding console(ByteBuffer theirs) {
        List<Sent> ours = sent;
        sent = new ArrayList<>();
        for (int i = 0; i < Math.max(ours.size(), theirs.limit()); i++) {
            int reference = i < theirs.limit() ? Byte.toUnsignedInt(theirs.get(i)) : -1;
            int actual = i < ours.size() ? ours.get(i).value : -1;
            if (reference != actual) {
                String remark = "After %s QEMU printed %s, and Tandem printed %s."
                        .formatted(Text.count(counter.consoleBytes, "byte"), describe(reference), describe(actual));
                return new Finding(
                        i < ours.size() ? ours.get(i).moment : now.get(),
                        new Difference(Kind.DEVICE, CONSOLE, Math.max(reference, 0), Math.max(actual, 0), remark));
            }
            counter.consoleBytes++;
        }
        return null;
    }

    private static String describe(int value) {
        if (value < 0) {
            return "nothing";
        }
        return value >= ' ' && value <= '~' ? "'" + (char) value + "'" : "the byte " + value;
    }

    @Nullable
    Difference disk(Event.DiskContents theirs) {
        counter.diskSectors += theirs.sectors().count();
        ByteBuffer ours = theirs.sectors().in(disk.image());
        int offset = theirs.bytes().mismatch(ours);
        if (offset < 0) {
            return null;
        }
        String field = "byte %d of disk sector %d"
                .formatted(offset % Disk.SECTOR, theirs.sectors().first() + offset / Disk.SECTOR);
        return new Difference(
                Kind.DEVICE,
                field,
                Byte.toUnsignedInt(theirs.bytes().get(offset)),
                Byte.toUnsignedInt(ours.get(offset)),
                remark(theirs.sectors()));
    }

    @Nullable
    Difference disk(Event.DiskDigest theirs) {
        Disk.Sectors sectors = theirs.sectors();
        counter.diskSectors += sectors.count();
        long ours = Digest.of(sectors.in(disk.image()));
        String field =
                "digest of disk sectors %d to %d".formatted(sectors.first(), sectors.first() + sectors.count() - 1);
        return ours == theirs.value()
                ? null
                : Difference.ofDigests(Kind.DEVICE, field, theirs.value(), ours).withRemark(remark(sectors));
    }

    private String remark(Disk.Sectors sectors) {
        return sectors.count() == disk.sectors()
                ? "Found at a checkpoint, so an earlier virtio request may be the cause."
                : "The virtio request that this instruction announced wrote there.";
    }

    @Override
    public Runnable save() {
        List<Sent> saved = List.copyOf(sent);
        return () -> sent = new ArrayList<>(saved);
    }
}
