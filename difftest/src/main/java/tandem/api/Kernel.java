package tandem.api;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import net.jqwik.api.Assume;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.tree.Xv6Tree;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/**
 * An xv6 that has booted on the emulator, to be held to the fuzzer's oracle. It needs no QEMU, and so QEMU confirms
 * nothing that it finds. Each program starts from the same snapshot, so one kernel serves a whole property.
 *
 * <pre>{@code
 * static final Kernel KERNEL = Kernel.ofTree(Path.of("xv6"));
 *
 * @Provide
 * Arbitrary<HeapProgram> programs() {
 *     return HeapProgram.any();
 * }
 *
 * @Property
 * void theHeapBehaves(@ForAll("programs") HeapProgram program) {
 *     KERNEL.assertHandles(program);
 * }
 * }</pre>
 */
public final class Kernel {
    private final SnapshotRunner runner;

    private Kernel(Supplier<Guest> source) {
        this(source, () -> Board.DEFAULT);
    }

    private Kernel(Supplier<Guest> source, Supplier<Board> board) {
        try {
            Guest guest = source.get();
            this.runner =
                    new SnapshotRunner(guest, BoardProbe.fit(guest, board.get(), RunControl.none()), RunControl.none());
        } catch (BadInputException | UndecidedException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    /**
     * Boots a built tree, with the memory that its Makefile gives. Its files are never written, and make is not run.
     *
     * @throws IllegalArgumentException if they cannot be read, or the kernel cannot start a program
     */
    public static Kernel ofTree(Path tree) {
        return new Kernel(() -> new Xv6Tree(tree).guest(), () -> Board.DEFAULT.withRam(new Xv6Tree(tree).ramBytes()));
    }

    /** Boots the bundled xv6. */
    public static Kernel bundled() {
        return new Kernel(() -> Guest.bundled(Optional.empty()));
    }

    /** Boots a variant of the bundled xv6, such as {@code bug-span}. */
    public static Kernel bundled(String variant) {
        return new Kernel(() -> Guest.bundled(Optional.of(variant)));
    }

    /**
     * Runs a program. What the fuzzer calls a warning passes. A program that the kernel is too slow to finish is
     * discarded, as by a jqwik assumption.
     *
     * @throws AssertionError with each error that the oracle saw
     */
    public synchronized void assertHandles(HeapProgram program) {
        RunResult run = runner.run(program.program, InstructionBudget.PATIENT);
        List<String> errors = run.violations().stream()
                .filter(violation -> !violation.isWarning())
                .map(violation -> violation.symptom() + ": " + violation.summary())
                .toList();
        if (!errors.isEmpty()) {
            throw new AssertionError(String.join("\n", errors));
        }
        Assume.that(run.end() != RunResult.End.SLOW);
    }
}
