package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.run.Argument;
import tandem.difftest.fuzz.targets.calls.run.Call;
import tandem.difftest.fuzz.targets.calls.run.SystemCall;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Board;

/** System calls with arguments that make no sense. Each is made by a child, which the kernel is free to kill. */
final class OddCalls {
    /** It lies far past the break. */
    static final long UNMAPPED = 0x1000_0000L;
    /** A file for any call that needs one. */
    static final String FILE = "/odd";

    static final Call CREATE_FILE =
            SystemCall.OPEN.with(FILE, FileCalls.flagsOf(CallOperation.O_CREATE | CallOperation.O_RDWR));

    private static final long TOP = 1L << 38;
    private static final List<Long> ADDRESSES =
            List.of(UNMAPPED, Board.RAM, KernelDescription.TRAPFRAME, TOP - Paging.PAGE_SIZE, TOP, -1L, Long.MIN_VALUE);
    private static final List<Integer> DESCRIPTORS =
            List.of(-1, 15, 16, 17, 1000, Integer.MIN_VALUE, Integer.MAX_VALUE);
    private static final List<Integer> SIZES = List.of(-1, -4096, Integer.MIN_VALUE, Integer.MAX_VALUE);
    private static final List<Integer> PIDS = List.of(0, -1, 1 << 20);
    private static final List<Integer> CALL_NUMBERS = List.of(0, -1, 200, 1 << 20, Integer.MIN_VALUE);
    private static final List<Integer> SHRINKINGS =
            List.of(-1, -4095, -4096, -3 * 4096 - 8, -6 * 4096, -7 * 4096, -8 * 4096, -1 << 20, Integer.MIN_VALUE);
    private static final int SOME_BYTES = 100;

    private final CallTraits traits;
    private final int choice;
    private final int first;
    private final int second;

    /** The last of the calls is the odd one. */
    record Odd(Circumstance circumstance, Children.Status status, List<Call> calls) {}

    /** {@code choice} picks the odd value. */
    OddCalls(CallTraits traits, Descriptors descriptors, int choice) {
        this.traits = traits;
        this.choice = choice;
        this.first = descriptors.free(0);
        this.second = descriptors.free(1);
    }

    Odd pick(int which) {
        List<Odd> all = Stream.of(withBadInput(), withBadOutput(), withBadNumbers())
                .flatMap(List::stream)
                .toList();
        return all.get(which % all.size());
    }

    private <T> T oneOf(List<T> values) {
        return values.get(choice % values.size());
    }

    private Argument address() {
        return Argument.named(oneOf(ADDRESSES), Hex.of(oneOf(ADDRESSES)));
    }

    private List<Odd> withBadInput() {
        Argument bad = address();
        Stream<Odd> failing = Stream.of(
                        SystemCall.OPEN.with(bad, FileCalls.flagsOf(CallOperation.O_CREATE)),
                        SystemCall.MKDIR.with(bad),
                        SystemCall.MKNOD.with(bad, -1, 0),
                        SystemCall.CHDIR.with(bad),
                        SystemCall.UNLINK.with(bad),
                        SystemCall.LINK.with(bad, FILE),
                        SystemCall.LINK.with(Argument.SELF, bad),
                        SystemCall.EXEC.with(bad, Argument.arguments(1, 1)),
                        SystemCall.EXEC.with(Argument.SELF, bad),
                        SystemCall.EXEC.with(Argument.SELF, Argument.argumentsWith(bad)))
                .map(call -> new Odd(Circumstance.BAD_ADDRESS, Children.Status.FAILURE, List.of(call)));
        Stream<Odd> writing = Stream.of(
                        List.of(CREATE_FILE, SystemCall.WRITE.with(first, bad, SOME_BYTES)),
                        List.of(SystemCall.PIPE.with(Argument.BUFFER), SystemCall.WRITE.with(second, bad, SOME_BYTES)))
                .map(calls -> new Odd(Circumstance.BAD_ADDRESS, Children.Status.below(1), calls));
        return Stream.concat(failing, writing).toList();
    }

    private List<Odd> withBadOutput() {
        boolean isReadOnly = traits.protectsCode() && choice / ADDRESSES.size() % 3 == 0;
        Circumstance circumstance = isReadOnly ? Circumstance.READ_ONLY_ADDRESS : Circumstance.BAD_ADDRESS;
        Argument bad = isReadOnly ? Argument.READ_ONLY : address();
        return List.of(
                new Odd(
                        circumstance,
                        Children.Status.below(1),
                        List.of(openSelf(), SystemCall.READ.with(first, bad, Long.BYTES))),
                new Odd(
                        circumstance,
                        Children.Status.below(1),
                        inFilledPipe(SystemCall.READ.with(first, bad, Long.BYTES))),
                new Odd(circumstance, Children.Status.FAILURE, List.of(openSelf(), SystemCall.FSTAT.with(first, bad))),
                new Odd(circumstance, Children.Status.FAILURE, List.of(SystemCall.PIPE.with(bad))),
                new Odd(
                        circumstance,
                        Children.Status.FAILURE,
                        List.of(Call.fork(SystemCall.EXIT.with(0)), SystemCall.WAIT.with(bad))));
    }

    static Call openSelf() {
        return SystemCall.OPEN.with(Argument.SELF, FileCalls.flagsOf(0));
    }

    private List<Call> inFilledPipe(Call call) {
        return List.of(
                SystemCall.PIPE.with(Argument.BUFFER),
                SystemCall.WRITE.with(second, Argument.BUFFER, SOME_BYTES),
                call);
    }

    private List<Odd> withBadNumbers() {
        int descriptor = oneOf(DESCRIPTORS);
        int size = oneOf(SIZES);
        Stream<Odd> failing = Stream.of(
                        SystemCall.READ.with(descriptor, Argument.BUFFER, 1),
                        SystemCall.WRITE.with(descriptor, Argument.BUFFER, 1),
                        SystemCall.FSTAT.with(descriptor, Argument.BUFFER),
                        SystemCall.DUP.with(descriptor),
                        SystemCall.CLOSE.with(descriptor),
                        SystemCall.KILL.with(oneOf(PIDS)),
                        Call.numbered("unknown_call", oneOf(CALL_NUMBERS)))
                .map(call -> new Odd(Circumstance.BAD_NUMBER, Children.Status.FAILURE, List.of(call)));
        Stream<Odd> surviving = Stream.of(
                        List.of(openSelf(), SystemCall.READ.with(first, Argument.BUFFER, size)),
                        List.of(CREATE_FILE, SystemCall.WRITE.with(first, Argument.BUFFER, size)),
                        inFilledPipe(SystemCall.READ.with(first, Argument.BUFFER, size)),
                        inFilledPipe(SystemCall.WRITE.with(second, Argument.BUFFER, Math.min(size, 0))),
                        List.of(SystemCall.OPEN.with(FILE, size)),
                        List.of(SystemCall.SBRK.with(oneOf(SHRINKINGS), 1)))
                .map(calls -> new Odd(Circumstance.BAD_NUMBER, Children.Status.ANY, calls));
        Stream<Odd> others = Stream.of(
                new Odd(
                        Circumstance.NEGATIVE_TIME,
                        Children.Status.ANY,
                        List.of(SystemCall.SLEEP.with(Math.min(size, 0)))),
                new Odd(
                        Circumstance.MALFORMED_PROGRAM,
                        Children.Status.FAILURE,
                        List.of(SystemCall.EXEC.with(
                                oneOf(List.of("/", "/console", FILE)), Argument.arguments(1, 1)))));
        return Stream.of(failing, surviving, others).flatMap(some -> some).toList();
    }
}
