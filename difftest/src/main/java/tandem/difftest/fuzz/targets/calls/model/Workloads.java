package tandem.difftest.fuzz.targets.calls.model;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.guest.disk.Superblock;
import tandem.emulator.isa.Paging;

/** Has several children do the same work at once, so that they meet in the kernel. */
final class Workloads {
    /** Two files of so many pieces do not fit in xv6's buffer cache, so each read misses. */
    private static final int PIECES = 6;

    private static final int PIECE_BYTES = 3 * Superblock.BLOCK;
    private static final int ROUNDS = 3;
    private static final int PAGES = 16;
    private static final Argument CREATE = FileCalls.flagsOf(CallOperation.O_CREATE | CallOperation.O_RDWR);
    private static final List<String> SHARED_NAMES = List.of("/w0", "/w1", "/w2");

    private final Caller caller;
    private final Children children;
    private final int descriptor;

    Workloads(Caller caller, Children children, Descriptors descriptors) {
        this.caller = caller;
        this.children = children;
        this.descriptor = descriptors.free(0);
    }

    void run(int which, int count) {
        caller.note(Circumstance.TOGETHER);
        List<Children.Child> started = IntStream.range(0, count)
                .mapToObj(index -> switch (which % 4) {
                    case 0 -> useOwnFile(SHARED_NAMES.get(index));
                    case 1 -> useSharedNames();
                    case 2 ->
                        repeat(
                                SystemCall.SBRK.with(PAGES * Paging.PAGE_SIZE, 1),
                                SystemCall.PIPE.with(Argument.BUFFER),
                                SystemCall.SBRK.with(-PAGES * Paging.PAGE_SIZE, 1));
                    default ->
                        repeat(
                                Call.fork(Call.fork(SystemCall.EXIT.with(0)), SystemCall.EXIT.with(0)),
                                SystemCall.WAIT.with(0));
                })
                .toList();
        started.forEach(children::collect);
        if (which % 4 < 2) {
            SHARED_NAMES.forEach(name -> caller.call(SystemCall.UNLINK.with(name)));
        }
    }

    private Children.Child useOwnFile(String name) {
        byte[] written = caller.nextFresh(PIECES * PIECE_BYTES);
        ByteBuffer read = ByteBuffer.allocate(ROUNDS * written.length);
        List<Call> calls = new ArrayList<>(List.of(
                SystemCall.OPEN.with(name, CREATE),
                SystemCall.WRITE
                        .with(descriptor, Argument.fresh(PIECE_BYTES), PIECE_BYTES)
                        .repeated(PIECES)));
        for (int round = 0; round < ROUNDS; round++) {
            read.put(written);
            calls.addAll(List.of(
                    SystemCall.CLOSE.with(descriptor),
                    SystemCall.OPEN.with(name, FileCalls.flagsOf(0)),
                    SystemCall.READ
                            .with(descriptor, Argument.BUFFER, PIECE_BYTES)
                            .repeated(PIECES)));
        }
        calls.add(Call.DIGEST);
        return children.fork(Children.Status.of(Caller.digestOf(read.array(), 0, read.limit())), calls);
    }

    /** Any of these calls may fail. The disk must be consistent afterwards. */
    private Children.Child useSharedNames() {
        return repeat(
                SystemCall.OPEN.with(SHARED_NAMES.get(0), CREATE),
                SystemCall.WRITE.with(descriptor, Argument.BUFFER, 1),
                SystemCall.LINK.with(SHARED_NAMES.get(0), SHARED_NAMES.get(1)),
                SystemCall.MKDIR.with(SHARED_NAMES.get(2)),
                SystemCall.UNLINK.with(SHARED_NAMES.get(0)),
                SystemCall.UNLINK.with(SHARED_NAMES.get(2)),
                SystemCall.CLOSE.with(descriptor));
    }

    private Children.Child repeat(Call... round) {
        Stream<Call> rounds =
                Collections.nCopies(ROUNDS, List.of(round)).stream().flatMap(List::stream);
        return children.fork(
                Children.Status.of(0),
                Stream.concat(rounds, Stream.of(SystemCall.EXIT.with(0))).toList());
    }
}
