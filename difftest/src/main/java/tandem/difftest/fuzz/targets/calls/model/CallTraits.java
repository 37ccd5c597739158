package tandem.difftest.fuzz.targets.calls.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.Session;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.guest.disk.BlockLayout;
import tandem.difftest.guest.disk.FileSystem;
import tandem.difftest.guest.disk.Inode;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * What differs between correct kernels, and is learnt by trying.
 *
 * @param layout empty if the blocks of a file could not be found on the disk, which is then not checked
 * @param truncates whether it has O_TRUNC, which came in 2020
 * @param protectsCode whether a program's code is read-only, as it is from 2022
 * @param countsFailedCopies whether a read to a bad address returns its full count, as it does in 2019
 * @param symlink the number of that call
 * @param noFollow the value of O_NOFOLLOW
 */
public record CallTraits(
        Optional<BlockLayout> layout,
        boolean truncates,
        boolean protectsCode,
        boolean countsFailedCopies,
        OptionalInt symlink,
        OptionalInt noFollow) {
    private static final int DESCRIPTOR = 3;
    /** In buffers: enough to leave the direct blocks, and then to leave the first indirect one. */
    private static final int SMALL_FILE = 2;

    private static final int LARGE_FILE = 35;
    private static final String NAME = "probe";
    private static final Call CREATE = SystemCall.OPEN.with(NAME, CallOperation.O_CREATE | CallOperation.O_RDWR);

    /** Each question gets a boot of its own, since the kernel may not survive it. */
    public static CallTraits probe(Session.Source kernel, KernelDescription description) {
        try (Session session = kernel.open(List.of())) {
            new Caller(session).boot();
        } catch (Violation.Found e) {
            throw new UndecidedException(
                    "this kernel cannot start a program, so there is nothing to fuzz. " + e.getMessage(), e);
        }
        Optional<List<BlockLayout>> small = ask(kernel, caller -> fitting(caller, SMALL_FILE));
        Optional<List<BlockLayout>> large = ask(kernel, caller -> fitting(caller, LARGE_FILE));
        // A kernel that gets only large files wrong has a bug, which the check should show.
        Optional<BlockLayout> layout = Stream.of(large, small)
                .flatMap(Optional::stream)
                .flatMap(List::stream)
                .findFirst();
        CallTraits plain = new CallTraits(
                layout,
                ask(kernel, CallTraits::truncates).orElse(false),
                ask(kernel, CallTraits::protectsCode).orElse(false),
                ask(kernel, CallTraits::countsFailedCopies).orElse(false),
                description.numberOf("symlink"),
                OptionalInt.empty());
        OptionalInt noFollow = plain.symlink.isEmpty()
                ? OptionalInt.empty()
                : ask(kernel, plain::noFollowOf).orElse(OptionalInt.empty());
        return new CallTraits(
                layout, plain.truncates, plain.protectsCode, plain.countsFailedCopies, plain.symlink, noFollow);
    }

    private static <T> Optional<T> ask(Session.Source kernel, Function<Caller, T> question) {
        try (Session session = kernel.open(List.of())) {
            Caller caller = new Caller(session);
            caller.boot();
            return Optional.of(question.apply(caller));
        } catch (Violation.Found e) {
            return Optional.empty();
        }
    }

    /** The layouts under which a file of so many buffers reads back from the disk. */
    private static List<BlockLayout> fitting(Caller caller, int buffers) {
        byte[] written = caller.nextFresh(buffers * Argument.BUFFER_BYTES);
        caller.succeed(CREATE);
        caller.call(SystemCall.WRITE
                .with(DESCRIPTOR, Argument.fresh(Argument.BUFFER_BYTES), Argument.BUFFER_BYTES)
                .repeated(buffers));
        return BlockLayout.KNOWN.stream()
                .filter(layout -> {
                    FileSystem disk = new FileSystem(caller.session().disk(), layout);
                    byte[] found = disk.inodes().stream()
                            .max(Comparator.comparingLong(Inode::size))
                            .map(disk::contents)
                            .orElse(new byte[0]);
                    int sure = Math.min(written.length, (int)
                            Math.min(layout.largestFile() - Argument.BUFFER_BYTES, Integer.MAX_VALUE));
                    return found.length >= sure
                            && found.length <= layout.largestFile()
                            && Arrays.equals(found, 0, sure, written, 0, sure);
                })
                .toList();
    }

    private static boolean truncates(Caller caller) {
        caller.succeed(CREATE);
        caller.succeed(SystemCall.WRITE.with(DESCRIPTOR, Argument.BUFFER, 1));
        caller.succeed(SystemCall.OPEN.with(NAME, CallOperation.O_RDWR | CallOperation.O_TRUNC));
        return caller.call(SystemCall.FSTAT.with(DESCRIPTOR, Argument.BUFFER)).size() == 0;
    }

    private static boolean protectsCode(Caller caller) {
        caller.succeed(Call.fork(Call.STORE_TO_READ_ONLY));
        return caller.call(SystemCall.WAIT.with(Argument.BUFFER)).integer(0) == Children.KILLED;
    }

    private static boolean countsFailedCopies(Caller caller) {
        caller.succeed(OddCalls.openSelf());
        return caller.resultOf(SystemCall.READ.with(DESCRIPTOR, OddCalls.UNMAPPED, Long.BYTES)) == Long.BYTES;
    }

    /** That of a read or a write whose buffer is at a bad address. */
    Circumstance ofBadBuffer() {
        return countsFailedCopies ? Circumstance.FAILED_COPY : Circumstance.BAD_ADDRESS;
    }

    /** Only with that flag can a link to nothing be opened. */
    private OptionalInt noFollowOf(Caller caller) {
        caller.succeed(symlink("/nothing", NAME));
        int known = CallOperation.O_WRONLY | CallOperation.O_RDWR | CallOperation.O_CREATE | CallOperation.O_TRUNC;
        return IntStream.range(0, Integer.SIZE - 1)
                .map(bit -> 1 << bit)
                .filter(flag -> (flag & known) == 0 && caller.resultOf(SystemCall.OPEN.with(NAME, flag)) >= 0)
                .findFirst();
    }

    Call symlink(String target, String path) {
        return Call.numbered("symlink", symlink.orElseThrow(), target, path);
    }

    /** A write that goes past this may fail. */
    long largestFile() {
        return layout.orElse(BlockLayout.KNOWN.get(0)).largestFile();
    }

    /** A sentence on each check that is off. */
    public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (layout.isEmpty()) {
            notes.add("Tandem could not find the blocks of a file that this kernel wrote. So the check of the disk"
                    + " is off, and neither crashes nor a full disk are tried.");
        }
        if (symlink.isPresent() && noFollow.isEmpty()) {
            notes.add(
                    "This kernel has symlink, but no single flag opens a link to nothing. So O_NOFOLLOW is not tried.");
        }
        return notes;
    }
}
