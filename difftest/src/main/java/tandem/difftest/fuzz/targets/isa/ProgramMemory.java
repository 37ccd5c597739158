package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Paging;
import tandem.emulator.machine.Board;

/**
 * The memory that programs may use, at the edges of twelve pages, and the tables that map it. {@code runtime.s} has the
 * same addresses.
 */
final class ProgramMemory {
    /** With this much, every QEMU puts its device tree at 16 MiB, above all that programs use. */
    static final int RAM_BYTES = 18 * Board.MIB;

    static final long ROOT = 0x8040_0000L;
    static final long MIDDLE_TABLE = ROOT + Paging.PAGE_SIZE;
    static final long LEAF_TABLE = MIDDLE_TABLE + Paging.PAGE_SIZE;

    /** The roots for Sv48 and Sv57. Entries 0, 1 and 511 of each lead to the next, and programs may change 1. */
    static final long SV48_ROOT = ROOT - Paging.PAGE_SIZE;

    static final long SV57_ROOT = SV48_ROOT - Paging.PAGE_SIZE;

    static final long START = 0x8080_0000L;
    static final int DATA_PAGES = 8;

    /** These follow. They hold only zeros and the code that a program puts there, and so are safe to jump to. */
    static final int CODE_PAGES = 4;

    /** Neither RAM nor a device. */
    static final long HOLE = 0x1_4000_0000L;

    /** The entries of the root that programs may change. With paging off, their addresses are holes too. */
    static final List<Integer> ROOT_ENTRIES = List.of(0, 4, 511);

    /** The runtime maps RAM at its own address for the supervisor, and this much higher for the user. */
    static final long USER_ALIAS = 1L << 30;

    private static final int EDGE = 56;

    private ProgramMemory() {}

    /** Every mode finds the pages at the same addresses. */
    static Arbitrary<Long> satp() {
        return Arbitraries.of(
                Paging.satp(ROOT),
                Paging.satp(SV48_ROOT, Paging.SV48_TOP_LEVEL),
                Paging.satp(SV57_ROOT, Paging.SV57_TOP_LEVEL));
    }

    /** Virtual addresses at which the first page may be found. */
    static Arbitrary<Long> base() {
        long offset = START - Board.RAM;

        return RandomChoices.weighted(
                Tuple.of(12, mappedBase()),
                Tuple.of(8, Arbitraries.just(START)),
                Tuple.of(2, Arbitraries.just(START + USER_ALIAS)),
                Tuple.of(2, Arbitraries.of(START + (1L << 39), START + (1L << 48))),
                Tuple.of(
                        1,
                        Arbitraries.of(
                                offset + (1L << 38),
                                offset + (1L << 39),
                                offset + (1L << 47),
                                offset + (1L << 56),
                                HOLE)));
    }

    /** Those that lead through all three tables. */
    static Arbitrary<Long> mappedBase() {
        return Arbitraries.of(ROOT_ENTRIES).map(entry -> ((long) entry << 55 >> 25) + START - Board.RAM);
    }

    /** Offsets near the boundaries between data pages, mostly aligned for this size. */
    static Arbitrary<Long> dataOffset(int size) {
        Arbitrary<Long> near = RandomChoices.weighted(
                Tuple.of(3, RandomChoices.between(-EDGE, EDGE).map(offset -> offset & -size)),
                Tuple.of(1, RandomChoices.between(-size, 2)),
                Tuple.of(1, RandomChoices.between(-EDGE, EDGE)));
        return Combinators.combine(RandomChoices.between(1, DATA_PAGES - 1), near)
                .as((page, offset) -> page * Paging.PAGE_SIZE + offset);
    }

    static Arbitrary<Long> dataAddress(int size) {
        return Combinators.combine(base(), dataOffset(size)).as(Long::sum);
    }
}
