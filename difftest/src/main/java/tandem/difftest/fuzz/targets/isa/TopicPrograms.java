package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;
import tandem.difftest.reference.commitlog.HartDeclaration;
import tandem.emulator.hart.Equipment;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;

/**
 * The programs for another emulator. Unlike those for QEMU, they keep to what the specification demands of every hart
 * that has the declared parts, or to choices that a log shows.
 */
final class TopicPrograms {
    /** A short program has a chance to get past a bug at which a long one would stop. */
    private static final int SHORTEST = 4;

    private static final int LONGEST = 48;

    private static final Pattern RESERVED_ROUNDING = Pattern.compile(".*; f[^;]*, [56]");

    private final HartDeclaration declaration;
    private final DeclaredHart hart;

    TopicPrograms(HartDeclaration declaration) {
        this.declaration = declaration;
        this.hart = DeclaredHart.of(declaration);
    }

    Arbitrary<TopicProgram> of(Topic topic) {
        String isa = HartDeclaration.isaOf(hart.extensions());
        Arbitrary<Snippet> snippet = snippets(topic).map(this::withoutDoubles);
        Arbitrary<List<Snippet>> snippets = snippet.list()
                .ofMinSize(SHORTEST)
                .ofMaxSize(LONGEST)
                .withSizeDistribution(RandomDistribution.uniform());
        if (topic == Topic.PAGING) {
            snippets = Combinators.combine(paging(), snippets)
                    .as((first, rest) ->
                            Stream.concat(Stream.of(first), rest.stream()).toList());
        }
        return snippets.map(list -> new TopicProgram(topic, isa, declaration.choices(), list));
    }

    private Snippet withoutDoubles(Snippet snippet) {
        return hart.has(Extension.D)
                ? snippet
                : new Snippet(snippet.text().replace("fmv.d.x", "fmv.w.x"), snippet.nature());
    }

    private Arbitrary<Snippet> snippets(Topic topic) {
        Predicate<Op> base = hart.of(List.of(Extension.I));
        return switch (topic) {
            case ARITHMETIC ->
                InstructionSnippets.computation(base.and(op -> op.behaviour().kind() != Kind.FENCE));
            case JUMPS -> InstructionSnippets.transfer(base, Integer.BYTES);
            case MEMORY ->
                RandomChoices.weighted(
                        Tuple.of(12, aligned(base)),
                        Tuple.of(1, Arbitraries.just(Snippet.of(".word 0x0ff0000f"))),
                        Tuple.of(hart.has(Extension.ZIFENCEI) ? 1 : 0, InstructionSnippets.rewrite()));
            case MULTIPLICATION -> InstructionSnippets.computation(hart.of(List.of(Extension.M)));
            case ATOMICS -> atomics();
            case COMPRESSED -> compressed();
            case BIT_MANIPULATION -> InstructionSnippets.computation(hart.of(DeclaredHart.BIT_MANIPULATION));
            case FLOATING_POINT -> floatingPoint();
            case MACHINE_CSRS -> SystemSnippets.machineCsr(hart);
            case SUPERVISOR_CSRS -> SystemSnippets.supervisorCsr();
            case EXCEPTIONS -> exceptions();
            case MODES -> RandomChoices.weighted(Tuple.of(3, SystemSnippets.inSomeMode()), Tuple.of(1, exceptions()));
            case INTERRUPTS -> SystemSnippets.interrupt();
            case PAGING ->
                protection(
                        ProgramMemory.mappedBase(),
                        RandomChoices.weighted(
                                Tuple.of(8, ProtectionSnippets.entry()),
                                Tuple.of(1, paging()),
                                Tuple.of(2, ProtectionSnippets.permissions())));
            case PMP -> protection(Arbitraries.just(ProgramMemory.START), ProtectionSnippets.rule(false));
        };
    }

    private static Arbitrary<Snippet> aligned(Predicate<Op> wanted) {
        return aligned(wanted, Arbitraries.just(ProgramMemory.START));
    }

    private static Arbitrary<Snippet> aligned(Predicate<Op> wanted, Arbitrary<Long> base) {
        return InstructionSnippets.access(
                wanted,
                size -> Combinators.combine(base, ProgramMemory.dataOffset(size))
                        .as((start, offset) -> start + (offset & -size)));
    }

    private Arbitrary<Snippet> atomics() {
        Arbitrary<Snippet> twice = ProgramMemory.dataOffset(Long.BYTES)
                .map(offset -> Snippet.of(
                        "li t3, %s; lr.d t4, (t3); sc.d t4, a0, (t3); sc.d t4, a1, (t3); ld t4, 0(t3)",
                        ProgramMemory.START + (offset & -Long.BYTES)));
        return RandomChoices.weighted(
                Tuple.of(12, aligned(hart.of(List.of(Extension.A)))),
                Tuple.of(2, aligned(op -> op == Op.LD)),
                Tuple.of(1, twice));
    }

    private Arbitrary<Snippet> compressed() {
        Predicate<Op> wanted = op -> Extension.neededBy(op).equals(List.of(Extension.C));
        return RandomChoices.weighted(
                Tuple.of(4, InstructionSnippets.computation(wanted)),
                Tuple.of(2, aligned(wanted)),
                Tuple.of(1, InstructionSnippets.transfer(wanted, Short.BYTES)));
    }

    /** Only a read shows the flags in a log. */
    private Arbitrary<Snippet> floatingPoint() {
        Predicate<Op> wanted = op -> hart.has(op)
                && (op.behaviour().kind() == Kind.FLOAT
                        || op.behaviour().kind() == Kind.FLOAT_LOAD
                        || op.behaviour().kind() == Kind.FLOAT_STORE);
        Arbitrary<Snippet> operation = InstructionSnippets.floatingPoint(wanted)
                .filter(snippet -> !RESERVED_ROUNDING.matcher(snippet.text()).matches())
                .map(snippet -> Snippet.of("%s; csrrs t3, fflags, zero", snippet.text()));
        return RandomChoices.weighted(
                Tuple.of(20, operation),
                Tuple.of(3, aligned(wanted)),
                Tuple.of(2, RandomChoices.between(0, 4).map(mode -> Snippet.of("csrrwi zero, frm, %s", mode))));
    }

    private Arbitrary<Snippet> exceptions() {
        Predicate<Op> integers = hart.of(List.of(Extension.I, Extension.A));
        Arbitrary<Snippet> illegal = InstructionSnippets.illegal()
                .filter(snippet -> hart.has(Extension.C) || snippet.text().startsWith(".word"));
        return RandomChoices.weighted(
                Tuple.of(8, SystemSnippets.exception(hart)),
                Tuple.of(2, illegal),
                Tuple.of(1, aligned(integers, Arbitraries.just(ProgramMemory.HOLE))),
                Tuple.of(
                        1,
                        InstructionSnippets.access(
                                integers,
                                size -> ProgramMemory.dataOffset(1).map(offset -> ProgramMemory.START + offset))));
    }

    /** Accesses and fetches at this base from every mode, between changes to what they may do. */
    private Arbitrary<Snippet> protection(Arbitrary<Long> base, Arbitrary<Snippet> change) {
        Arbitrary<Snippet> access = aligned(hart.of(List.of(Extension.I, Extension.A)), base);
        return RandomChoices.weighted(
                Tuple.of(12, access),
                Tuple.of(6, change),
                Tuple.of(1, ProtectionSnippets.borrowed(access)),
                Tuple.of(hart.has(Extension.ZIFENCEI) ? 2 : 0, ProtectionSnippets.fetch(base, hart.alignment())));
    }

    /** A hart that lacks the mode ignores the write, which the read shows. Sv39 is then left on. */
    private Arbitrary<Snippet> paging() {
        Arbitrary<Long> satp = ProgramMemory.satp().filter(value -> Equipment.hasPaging(hart.profile(), value));
        return Combinators.combine(satp, Arbitraries.of(Privilege.SUPERVISOR, Privilege.USER))
                .as((value, mode) -> PrivilegedSnippets.asMachine(
                        Snippet.of(
                                        "li t3, %s; csrrw zero, satp, t3; li t3, %s; csrrw zero, satp, t3;"
                                                + " csrrs t3, satp, zero; sfence.vma zero, zero",
                                        Paging.satp(ProgramMemory.ROOT), value)
                                .text(),
                        mode));
    }
}
