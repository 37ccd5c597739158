package tandem.difftest.fuzz.targets.isa;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Status;
import tandem.emulator.machine.Board;

/** Snippets that change page tables and PMP rules, valid and not, and the accesses that only they make possible. */
final class ProtectionSnippets {
    private static final String FENCE = "sfence.vma zero, zero";
    private static final long FLAGS = 0x3ff;
    private static final long PERMISSIONS = Pte.READ | Pte.WRITE | Pte.EXECUTE;

    /** Rule 0 opens the runtime to every mode. Rule 14 stays off, and rule 15 may open everything. */
    static final int LAST_FREE_RULE = 13;

    private static final long LOCK = 0x80;

    private ProtectionSnippets() {}

    static Arbitrary<Snippet> paging() {
        return Combinators.combine(RandomChoices.chance(85), ProgramMemory.satp(), RandomChoices.privilege())
                .as((on, satp, mode) -> PrivilegedSnippets.asMachine(
                        "li t3, %s; csrrw zero, satp, t3; %s".formatted(Snippet.word(on ? satp : 0), FENCE), mode));
    }

    /** A leaf stays among the pages of its own kind, and a branch points only at the next table or at nothing. */
    private record Place(long location, long page, long table) {}

    static Arbitrary<Snippet> entry() {
        Arbitrary<Place> inRoot = Arbitraries.of(ProgramMemory.ROOT_ENTRIES)
                .map(index -> new Place(ProgramMemory.ROOT + 8L * index, Board.RAM, ProgramMemory.MIDDLE_TABLE));
        Place inMiddle = new Place(
                ProgramMemory.MIDDLE_TABLE + 8L * Paging.index(ProgramMemory.START, 1),
                ProgramMemory.START,
                ProgramMemory.LEAF_TABLE);
        Arbitrary<Place> inLeaf = Combinators.combine(
                        RandomChoices.between(0, ProgramMemory.DATA_PAGES + ProgramMemory.CODE_PAGES - 1),
                        RandomChoices.between(0, 7))
                .as((index, other) -> new Place(
                        ProgramMemory.LEAF_TABLE + 8 * index,
                        ProgramMemory.START
                                + Paging.PAGE_SIZE
                                        * (index < ProgramMemory.DATA_PAGES
                                                ? other
                                                : ProgramMemory.DATA_PAGES + other % ProgramMemory.CODE_PAGES),
                        ProgramMemory.LEAF_TABLE));
        Arbitrary<Place> place = RandomChoices.weighted(
                Tuple.of(
                        1,
                        Arbitraries.of(
                                new Place(ProgramMemory.SV48_ROOT + 8, 0, ProgramMemory.ROOT),
                                new Place(ProgramMemory.SV57_ROOT + 8, 0, ProgramMemory.SV48_ROOT))),
                Tuple.of(1, inRoot),
                Tuple.of(1, Arbitraries.just(inMiddle)),
                Tuple.of(4, inLeaf));
        return Combinators.combine(place, RandomChoices.bits(), RandomChoices.between(0, 19), RandomChoices.privilege())
                .as((at, bits, flaw, mode) -> PrivilegedSnippets.asMachine(
                        "li t3, %s; li t4, %s; sd t4, 0(t3); %s"
                                .formatted(
                                        Snippet.word(at.location), Snippet.word(pte(at, bits, flaw.intValue())), FENCE),
                        mode));
    }

    private static long pte(Place at, long bits, int flaw) {
        long flags = flaw == 0 ? bits & FLAGS : (bits & FLAGS) | Pte.VALID | (flaw > 12 ? Pte.READ : 0);
        long pte = Pte.of(Pte.isLeaf(flags) ? at.page : at.table, flags);
        // QEMU 7.2 aborts on an instruction whose second half is not in RAM.
        boolean mayBeSecondHalf = at.location > ProgramMemory.LEAF_TABLE + 8L * ProgramMemory.DATA_PAGES;
        return switch (mayBeSecondHalf && flaw > 1 && flaw < 5 ? 0 : flaw) {
            case 1 -> pte | (1L << (54 + Math.floorMod(bits >> 16, 10)));
            case 2 -> Pte.of(ProgramMemory.HOLE, flags);
            case 3 -> Pte.of(ProgramMemory.HOLE, Pte.VALID);
            case 4 -> Pte.of(ProgramMemory.HOLE + Paging.span((int) (bits >>> 63)), flags | Pte.READ);
            case 5 -> Pte.of(at.table, flags & ~PERMISSIONS);
            case 6, 7 -> Pte.of(at.table, Pte.VALID);
            default -> pte;
        };
    }

    static Arbitrary<Snippet> rule(boolean locks) {
        Arbitrary<Long> bound = RandomChoices.weighted(
                Tuple.of(6, ProgramMemory.dataOffset(4).map(offset -> ProgramMemory.START + offset)),
                Tuple.of(
                        3,
                        RandomChoices.between(0, ProgramMemory.DATA_PAGES + ProgramMemory.CODE_PAGES)
                                .map(page -> ProgramMemory.START + page * Paging.PAGE_SIZE)),
                Tuple.of(1, Arbitraries.of(ProgramMemory.MIDDLE_TABLE, ProgramMemory.LEAF_TABLE)));
        Arbitrary<Long> address = Combinators.combine(bound, Arbitraries.of(0, 0, 0, 1, 3, 9, 10, 12))
                .as((at, ones) -> (at >>> 2) | ((1L << ones) - 1));
        return Combinators.combine(
                        RandomChoices.between(1, LAST_FREE_RULE),
                        address,
                        RandomChoices.between(0, LOCK - 1),
                        RandomChoices.privilege(),
                        RandomChoices.chance(10))
                .as((rule, at, config, mode, closes) -> {
                    long shift = 8 * (rule % 8);
                    long cleared = (0xffL << shift) | (closes && rule >= 8 ? 0xffL << 56 : 0);
                    String text = ("li t3, %1$s; csrrw zero, pmpaddr%2$d, t3; li t3, %3$s; csrrc zero, pmpcfg%4$d, t3;"
                                    + " li t3, %5$s; csrrs zero, pmpcfg%4$d, t3; %6$s")
                            .formatted(
                                    Snippet.word(at),
                                    rule,
                                    Snippet.word(cleared),
                                    rule / 8 * 2,
                                    Snippet.word((locks ? config | LOCK : config) << shift),
                                    FENCE);
                    return PrivilegedSnippets.asMachine(text, mode)
                            .being(locks ? Snippet.Nature.LOCKS_RULE : Snippet.Nature.SETS_RULE);
                });
    }

    /** Sets or clears SUM and MXR. */
    static Arbitrary<Snippet> permissions() {
        return Combinators.combine(RandomChoices.between(0, 3), Arbitraries.of("csrrs", "csrrc"))
                .as((bits, op) -> Snippet.of("li t3, %s; %s zero, sstatus, t3", bits * Status.SUM.mask(), op));
    }

    /** An access from machine mode with another mode's rights. */
    static Arbitrary<Snippet> borrowed(Arbitrary<Snippet> accesses) {
        return Combinators.combine(accesses, RandomChoices.privilege())
                .as((access, mode) -> Snippet.of(
                                "enter machine; li t3, %s; csrrc zero, mstatus, t3; li t3, %s; csrrs zero, mstatus, t3;"
                                        + " li s10, done@; %s; done@: enter machine",
                                Status.MPP.mask(), Status.MPP.with(Status.MPRV.mask(), mode.code()), access.text())
                        .being(access.nature()));
    }

    /** Writes two instructions into a page for code, perhaps across its end, and jumps there through the tables. */
    static Arbitrary<Snippet> fetch(Arbitrary<Long> bases, int alignment) {
        Arbitrary<Long> offset = Combinators.combine(
                        RandomChoices.between(0, ProgramMemory.CODE_PAGES - 2),
                        Arbitraries.of(0x20, Paging.PAGE_SIZE - alignment))
                .as((page, within) -> (ProgramMemory.DATA_PAGES + page) * Paging.PAGE_SIZE + within);
        return Combinators.combine(offset, bases, RandomChoices.between(-8, 8), RandomChoices.privilege())
                .as((at, base, addend, mode) -> {
                    byte[] code = Assembler.assemble(0, "addi a0, a0, %d; jalr zero, 0(s10)".formatted(addend));
                    return Snippet.of(
                                    "enter machine; li t3, %s; li t4, %s; sd t4, 0(t3); fence.i;"
                                            + " enter %s; li t3, %s; jalr zero, 0(t3)",
                                    ProgramMemory.START + at,
                                    ByteBuffer.wrap(code)
                                            .order(ByteOrder.LITTLE_ENDIAN)
                                            .getLong(),
                                    mode,
                                    base + at)
                            .being(
                                    at % Paging.PAGE_SIZE + code.length > Paging.PAGE_SIZE
                                            ? Snippet.Nature.FETCHES_ACROSS_PAGES
                                            : Snippet.Nature.PLAIN);
                });
    }
}
