package tandem.api;

import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.reference.commitlog.CommitFeed;
import tandem.difftest.reference.commitlog.CommitLog;
import tandem.difftest.reference.commitlog.HartChoice;
import tandem.difftest.reference.commitlog.HartDeclaration;
import tandem.difftest.reference.commitlog.LogRequest;
import tandem.difftest.reference.log.Until;
import tandem.difftest.report.text.MistakeText;
import tandem.difftest.report.text.TextReport;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Board;

/**
 * Checks an emulator that runs in this JVM, instruction by instruction. It has the calls of {@code tandem.h}, and each
 * is checked before it returns. Use it from one thread at a time.
 *
 * <pre>{@code
 * try (Cosimulation check = Cosimulation.of(Path.of("kernel")).disk(Path.of("fs.img")).isa("rv64gc").open()) {
 *     while (check.retire(0, mode, pc, bits, rd, value)) {
 *         // Run the next instruction, and call trap in place of retire if it traps.
 *     }
 * }
 * }</pre>
 */
public final class Cosimulation implements AutoCloseable {
    private final CommitFeed feed;
    private boolean isClosed;

    private Cosimulation(CommitFeed feed) {
        this.feed = feed;
    }

    /**
     * What the emulator runs, and what its hart is meant to be. Each method has the meaning of a flag of {@code check}.
     */
    public static final class Setup {
        private Guest guest;
        private Board board = Board.DEFAULT;
        private HartDeclaration hart = HartDeclaration.NONE;
        private Optional<Until> until = Optional.empty();
        private boolean keepsGoing;

        private Setup(Guest guest) {
            this.guest = guest;
        }

        /** The disk as it is at reset. */
        public Setup disk(Path image) {
            guest = refusing(() -> guest.withDisk(image));
            return this;
        }

        public Setup harts(int count) {
            board = refusing(() -> board.withHarts(count));
            return this;
        }

        /** The size of RAM, which is 128 MiB unless this is called. */
        public Setup memory(int bytes) {
            board = refusing(() -> board.withRam(bytes));
            return this;
        }

        /** Such as {@code rv64ima_zicsr}. */
        public Setup isa(String isa) {
            hart = refusing(() -> hart.with(HartDeclaration.parseIsa(isa)));
            return this;
        }

        /** Such as {@code zero-tval} or {@code no-pmp}. */
        public Setup choices(String... names) {
            for (String name : names) {
                hart = refusing(() -> hart.with(HartChoice.named(name)));
            }
            return this;
        }

        /**
         * A number of instructions, {@code prompt} or {@code end}. The usual goal is the first prompt, or the program's
         * end.
         */
        public Setup until(String goal) {
            until = Optional.of(refusing(() -> Until.parse(goal)));
            return this;
        }

        /**
         * Takes the emulator's value after a divergence, and goes on. {@link Cosimulation#close} then lists each cause.
         */
        public Setup keepGoing() {
            keepsGoing = true;
            return this;
        }

        /** Starts a check from reset. */
        public Cosimulation open() {
            boolean goesOn = keepsGoing;
            LogRequest request = LogRequest.toGoal(until, mistake -> goesOn, Optional.empty());
            return new Cosimulation(
                    refusing(() -> new CommitFeed(guest, board.withProfile(hart.applyTo(Profile.SPIKE)), request)));
        }
    }

    /**
     * For a kernel or a bare-metal program in an ELF file.
     *
     * @throws IllegalArgumentException here and in the other methods, for a file or a value that cannot be used
     */
    public static Setup of(Path elf) {
        return new Setup(refusing(() -> Guest.ofKernel(elf)));
    }

    /**
     * Reports an instruction that has retired.
     *
     * @param privilege the mode that it ran in: 0, 1 or 3
     * @param rd the register that it wrote: 1 to 31, 32 to 63 for f0 to f31, or 0 for none
     * @return whether to go on. It is false after a divergence, and once the goal has been reached.
     */
    public boolean retire(int hart, int privilege, long pc, int bits, int rd, long value) {
        return refusing(() -> feed.retire(hart, privilege, pc, bits, rd, value));
    }

    /**
     * Reports an exception or an interrupt, with the values that the hart put in the three CSRs. An instruction that
     * traps does not retire.
     *
     * @return whether to go on
     */
    public boolean trap(int hart, long cause, long epc, long tval) {
        return refusing(() -> feed.trap(hart, cause, epc, tval));
    }

    /** Optional: adds a load at a virtual address to the next {@link #retire}. Report all loads, or none. */
    public void load(long address) {
        feed.load(address);
    }

    /** Optional: the same for a store. */
    public void store(long address, int bytes, long value) {
        feed.store(address, bytes, value);
    }

    /** Optional: the same for a CSR that the instruction wrote, with what it now reads as. */
    public void csr(int number, long value) {
        feed.csr(number, value);
    }

    /**
     * Ends the check.
     *
     * @throws AssertionError with the full report, unless the emulator has reached the goal without a divergence
     */
    @Override
    public void close() {
        if (isClosed) {
            return;
        }
        isClosed = true;
        CommitLog.Result result = feed.finish();
        if (result.outcome().verdict() != Verdict.PASS) {
            throw new AssertionError(MistakeText.of(result.mistakes()) + TextReport.of(result.outcome()));
        }
    }

    private static <T> T refusing(Supplier<T> work) {
        try {
            return work.get();
        } catch (BadInputException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}
