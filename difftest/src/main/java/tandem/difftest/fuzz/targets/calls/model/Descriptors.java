package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Reply;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.disk.Superblock;

/** The process's open files, and the calls that use them. It leaves the console's three alone. */
final class Descriptors {
    private static final int FIRST = 3;
    private static final int MOST_OPEN = 8;
    /** A write may need an indirect and a doubly indirect block, and may begin and end inside a block. */
    private static final int EXTRA_BLOCKS = 4;

    private final Caller caller;
    private final CallTraits traits;
    private final DiskWatch disk;
    private final Runnable checkDisk;
    private final SortedMap<Integer, OpenFile> table = new TreeMap<>();

    /** What descriptors share after {@code dup} or {@code fork}. */
    private static final class OpenFile {
        final Node node;
        final boolean isReadable;
        final boolean isWritable;
        int offset;

        OpenFile(Node node, int flags) {
            this.node = node;
            this.isReadable = (flags & CallOperation.O_WRONLY) == 0;
            this.isWritable = (flags & (CallOperation.O_WRONLY | CallOperation.O_RDWR)) != 0;
        }

        /** Another descriptor may have truncated the file. */
        boolean takesWrites() {
            return isWritable && node.type == Inode.FILE && offset <= node.bytes.length;
        }
    }

    Descriptors(Caller caller, CallTraits traits, DiskWatch disk, Runnable checkDisk) {
        this.caller = caller;
        this.traits = traits;
        this.disk = disk;
        this.checkDisk = checkDisk;
    }

    boolean isFull() {
        return table.size() >= MOST_OPEN;
    }

    /** The number that a new descriptor gets, after so many others. */
    int free(int earlier) {
        return IntStream.iterate(FIRST, number -> number + 1)
                .filter(number -> !table.containsKey(number))
                .skip(earlier)
                .findFirst()
                .orElseThrow();
    }

    OptionalInt pick(int which) {
        return table.keySet().stream()
                .mapToInt(Integer::intValue)
                .skip(which % Math.max(1, table.size()))
                .findFirst();
    }

    Stream<Node> nodes() {
        return table.values().stream().map(file -> file.node);
    }

    private OpenFile at(int descriptor) {
        return Objects.requireNonNull(table.get(descriptor));
    }

    /** For an {@code open} that has just returned this. */
    void opened(long result, Node node, int flags) {
        caller.requireResult(result, free(0));
        table.put((int) result, new OpenFile(node, flags));
    }

    void duplicate(int descriptor) {
        if (!isFull()) {
            caller.requireResult(caller.resultOf(SystemCall.DUP.with(descriptor)), free(0));
            table.put(free(0), at(descriptor));
        }
    }

    void close(int descriptor) {
        caller.requireResult(caller.resultOf(SystemCall.CLOSE.with(descriptor)), 0);
        table.remove(descriptor);
        checkDisk.run();
    }

    void closeAll() {
        List.copyOf(table.keySet()).forEach(this::close);
    }

    void status(int descriptor) {
        Node node = at(descriptor).node;
        Reply.Returned status = fstat(descriptor);
        requireField("type", Math.min(status.type(), Node.SYMBOLIC_LINK), node.type);
        requireField("nlink", status.links(), node.links);
        if (node.type == Inode.FILE) {
            requireField("size", status.size(), node.bytes.length);
        }
    }

    private Reply.Returned fstat(int descriptor) {
        Reply.Returned status = caller.call(SystemCall.FSTAT.with(descriptor, Argument.BUFFER));
        caller.requireResult(status.result(), 0);
        return status;
    }

    private void requireField(String field, long found, long wanted) {
        caller.require(
                found == wanted,
                Symptom.WRONG_DATA,
                "should give the %s %d, but gave %d".formatted(field, wanted, found),
                "stat_" + field + " == " + wanted);
    }

    /** Reads so many bytes, a buffer at a time, or up to the end. */
    void read(int descriptor, int count) {
        OpenFile file = at(descriptor);
        for (int left = count, got = 1; got > 0 && !file.node.isDirectory(); left -= got) {
            got = readOnce(descriptor, file, Math.min(left, Argument.BUFFER_BYTES));
            got = got == left ? 0 : got;
        }
    }

    private int readOnce(int descriptor, OpenFile file, int count) {
        Reply.Returned reply = caller.call(SystemCall.READ.with(descriptor, Argument.BUFFER, count));
        int wanted = Math.min(count, file.node.bytes.length - file.offset);
        if (count > 0 && !file.isReadable) {
            caller.requireFailure(reply.result(), "the descriptor is not open for reading");
        } else if (count == 0 || wanted < 0 || file.node.type != Inode.FILE) {
            requireNothingMoved(reply.result());
        } else {
            caller.requireResult(reply.result(), wanted);
            caller.requireBytes(reply, file.node.bytes, file.offset, file.offset + wanted);
            file.offset += wanted;
            return wanted;
        }
        return 0;
    }

    private void requireNothingMoved(long result) {
        caller.require(
                result <= 0,
                Symptom.CALL_SUCCEEDED,
                "should not copy any bytes, but returned " + result,
                "result <= 0");
    }

    /** Writes so many bytes, a buffer at a time, or until a write fails. */
    void write(int descriptor, int count) {
        boolean goesOn = true;
        for (int left = count; goesOn; left -= Argument.BUFFER_BYTES) {
            goesOn = writeOnce(descriptor, at(descriptor), Math.min(left, Argument.BUFFER_BYTES))
                    && left > Argument.BUFFER_BYTES;
            checkDisk.run();
        }
    }

    private boolean writeOnce(int descriptor, OpenFile file, int count) {
        Circumstance limit = limitOn(file, count);
        if (limit != Circumstance.NONE) {
            caller.note(limit);
        }
        byte[] bytes = caller.takeFresh(count);
        long result = caller.resultOf(writeOf(descriptor, count));
        if (count > 0 && !file.isWritable) {
            caller.requireFailure(result, "the descriptor is not open for writing");
            return false;
        } else if (result > 0 && file.offset > file.node.bytes.length) {
            throw new Unpredictable();
        } else if (count == 0 || !file.takesWrites()) {
            requireNothingMoved(result);
            return false;
        } else if (limit == Circumstance.NONE || result > count) {
            caller.requireResult(result, count);
        }
        int done = result < 0 ? progressOfFailedWrite(descriptor, file, count) : (int) result;
        file.node.write(file.offset, bytes, done);
        file.offset += done;
        return result == count;
    }

    private static Call writeOf(int descriptor, int count) {
        return SystemCall.WRITE.with(descriptor, Argument.fresh(count), count);
    }

    private Circumstance limitOn(OpenFile file, int count) {
        if (disk.lacks(count / Superblock.BLOCK + EXTRA_BLOCKS, 0)) {
            return Circumstance.FULL_DISK;
        }
        return file.offset + count > traits.largestFile() ? Circumstance.LARGEST_FILE : Circumstance.NONE;
    }

    /** MIT's write returns -1 even if it has written a part, which then shows only in the size. */
    private int progressOfFailedWrite(int descriptor, OpenFile file, int count) {
        caller.blame(writeOf(descriptor, count));
        int before = file.node.bytes.length;
        long size = fstat(descriptor).size();
        boolean fits = size >= before && size <= Math.max(before, file.offset + count);
        caller.require(fits, Symptom.WRONG_DATA, "failed, and left the size at " + size, "stat_size != " + size);
        if (size == before && file.offset < before) {
            throw new Unpredictable();
        }
        return (int) size - file.offset;
    }

    /** The child shares the offset. */
    void writeInChild(int descriptor, int size, Children children) {
        OpenFile file = at(descriptor);
        int count = Math.min(size, Argument.BUFFER_BYTES);
        if (file.takesWrites() && limitOn(file, count) == Circumstance.NONE) {
            children.run(Children.Status.of(count), List.of(writeOf(descriptor, count)));
            file.node.write(file.offset, caller.nextFresh(count), count);
            file.offset += count;
            checkDisk.run();
        }
    }

    /** For a read or a write. The same call must then work with a good address, so nothing may be left locked. */
    void useBadAddress(SystemCall call, int descriptor, int count) {
        caller.note(
                call == SystemCall.WRITE && disk.lacks(EXTRA_BLOCKS, 0)
                        ? Circumstance.FULL_DISK
                        : traits.ofBadBuffer());
        // A longer write is cut into pieces, and a kernel that counts failed copies then fails in other ways.
        requireNothingMoved(
                caller.resultOf(call.with(descriptor, OddCalls.UNMAPPED, Math.min(count, 2 * Superblock.BLOCK))));
        checkDisk.run();
        if (call == SystemCall.READ) {
            read(descriptor, Math.min(count, 1));
        } else {
            write(descriptor, Math.min(count, 1));
        }
    }
}
