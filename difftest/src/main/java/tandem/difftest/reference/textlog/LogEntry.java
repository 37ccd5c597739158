package tandem.difftest.reference.textlog;

import java.util.BitSet;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** One thing that a log says about one hart. */
sealed interface LogEntry {
    int hart();

    /** Where the hart stood. */
    long pc();

    /** Where the entry starts in the log. */
    long line();

    /** A trap that the hart took. */
    record Trapped(int hart, Trap trap, long line) implements LogEntry {
        @Override
        public long pc() {
            return trap.epc();
        }

        /** Whether an instruction raised it, as opposed to its coming between two. */
        boolean isRaised() {
            return !trap.isInterrupt() && !trap.isFetchFault();
        }
    }

    /** The hart's state as QEMU was about to run an instruction, which it then may not have done. */
    final class Dump implements LogEntry {
        /** By the numbers of {@link DumpFields}. */
        final long[] values = new long[DumpFields.COUNT];

        /** How many lines after the first each field stands. */
        final int[] offsets = new int[DumpFields.COUNT];

        /** The fields that it has. All dumps of a log have the same. */
        BitSet fields = new BitSet(DumpFields.COUNT);

        /** Only the latest QEMUs print it. */
        @Nullable
        Privilege privilege;

        /** From {@code -d exec}, where QEMU prints them, or else zero. */
        int compileFlags;

        /** From {@code -d exec}, under which QEMU also says when it does not run the instruction. */
        OptionalInt blockFlags = OptionalInt.empty();

        /** From {@code -d in_asm}, if QEMU has just translated the instruction. */
        OptionalInt bits = OptionalInt.empty();

        long bitsLine;
        boolean cancelled;

        private final long line;

        Dump(long line) {
            this.line = line;
        }

        @Override
        public int hart() {
            return (int) values[DumpFields.HART];
        }

        @Override
        public long pc() {
            return values[DumpFields.PC];
        }

        @Override
        public long line() {
            return line;
        }

        boolean has(Csr csr) {
            return fields.get(DumpFields.of(csr));
        }

        long get(Csr csr) {
            return values[DumpFields.of(csr)];
        }
    }
}
