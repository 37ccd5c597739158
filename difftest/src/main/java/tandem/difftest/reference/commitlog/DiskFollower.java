package tandem.difftest.reference.commitlog;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Mistake;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.hart.Commit;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;

/** Keeps the emulator's disk in step with one of which a log shows only what the hart loads. */
final class DiskFollower {
    private static final long VERSION = Board.VIRTIO + 4;
    private static final int KEPT_WRITES = 1024;

    private final VirtioBlock disk;
    private final Memory ram;
    private final Checker checker;
    /** The newest first. */
    private final Deque<Write> writes = new ArrayDeque<>();

    private record Write(VirtioBlock.Part part, long address, ByteBuffer bytes) {}

    DiskFollower(Machine machine, Checker checker) {
        this.disk = machine.virtio();
        this.ram = machine.ram();
        this.checker = checker;
        disk.onWrite(this::wrote);
    }

    private void wrote(VirtioBlock.Part part, long address, int length) {
        if (ram.contains(address, length)) {
            writes.addFirst(new Write(part, address, ByteBuffer.wrap(ram.readBytes(address, length))));
        }
        if (writes.size() > KEPT_WRITES) {
            writes.removeLast();
        }
    }

    /**
     * A log does not say when the disk is done. A request is taken to complete at the first load that finds something
     * new in RAM. The emulator's own disk supplies the bytes, and the load is compared like any other.
     */
    void before(MemoryPeek peek, CommitLine line, Instruction load) {
        if (disk.outstanding() > 0 && line.rd != 0 && (load.kind() == Kind.LOAD || load.kind() == Kind.LOAD_UNSIGNED)) {
            long address = peek.hart().register(load.rs1()) + load.immediate();
            long found = Alu.truncate(line.result, load.size());
            while (disk.outstanding() > 0 && peek.read(address, load.size()).orElse(found) != found) {
                checker.event(new Event.DiskCompleted());
            }
        }
    }

    /** The version that the driver reads says which transport the other disk has. */
    void after(Commit commit) {
        if (commit.loads() && commit.physical == VERSION && (commit.loaded == 1 || commit.loaded == 2)) {
            disk.setLegacy(commit.loaded == 1);
        }
    }

    /** For a load that found another value, if the disk was the last to write there. */
    Optional<Mistake> blame(Commit load, long theirs) {
        return writes.stream().filter(write -> holds(write, load)).findFirst().map(write -> {
            String part = switch (write.part) {
                case DATA -> "data";
                case STATUS -> "status for a request";
                case USED_ELEMENT -> "entry in the used ring";
                case USED_INDEX -> "used index";
            };
            String rule = write.part == VirtioBlock.Part.USED_INDEX
                    ? " The index counts every completed request, and wraps at 65,536, whatever the queue's size."
                    : "";
            String detail = "Your hart loaded %s from %s, where the disk must have written %s.%s"
                    .formatted(Hex.of(theirs), Hex.of(load.physical), Hex.of(load.loaded), rule);
            return new Mistake("disk " + part, "Your disk wrote the wrong " + part, detail, Mistake.Scope.MEMORY);
        });
    }

    /** Whether the load's first byte is one that this write put there, and that is there still. */
    private static boolean holds(Write write, Commit load) {
        long offset = load.physical - write.address;
        return offset >= 0 && offset < write.bytes.limit() && write.bytes.get((int) offset) == (byte) load.loaded;
    }
}
