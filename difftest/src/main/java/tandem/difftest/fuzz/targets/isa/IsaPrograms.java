package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;

/** Programs of snippets. Each has a theme, since paging, say, shows its faults only where it has many chances. */
public final class IsaPrograms {
    private static final int LONGEST = 48;

    private IsaPrograms() {}

    /** Programs that leave the machine fit for another. */
    public static Arbitrary<List<Snippet>> any(Profile profile) {
        Arbitrary<Snippet> computation = InstructionSnippets.computation(InstructionSnippets.ALL);
        Arbitrary<Snippet> access = InstructionSnippets.access();
        Arbitrary<Snippet> csr = PrivilegedSnippets.csr();
        Arbitrary<Snippet> arithmetic = RandomChoices.weighted(
                Tuple.of(30, computation),
                Tuple.of(30, InstructionSnippets.floatingPoint(InstructionSnippets.ALL)),
                Tuple.of(4, InstructionSnippets.transfer(InstructionSnippets.ALL, Short.BYTES)),
                Tuple.of(3, InstructionSnippets.illegal()),
                Tuple.of(2, access),
                Tuple.of(3, RandomChoices.between(0, 4).map(mode -> Snippet.of("csrrwi zero, frm, %s", mode))),
                Tuple.of(1, InstructionSnippets.rewrite()));
        Arbitrary<Snippet> traps = RandomChoices.weighted(
                Tuple.of(24, csr),
                Tuple.of(12, PrivilegedSnippets.system()),
                Tuple.of(6, PrivilegedSnippets.enter()),
                Tuple.of(4, PrivilegedSnippets.interrupt()),
                Tuple.of(3, LandingSnippets.any()),
                Tuple.of(6, arithmetic),
                Tuple.of(1, PrivilegedSnippets.withoutRules()));
        Arbitrary<Snippet> memory = memory(false);
        Arbitrary<Snippet> mixed = RandomChoices.oneOf(List.of(arithmetic, traps, memory));
        return RandomChoices.weighted(
                        Tuple.of(6, program(arithmetic)),
                        Tuple.of(4, program(traps)),
                        Tuple.of(8, paged(memory)),
                        Tuple.of(4, program(mixed)),
                        Tuple.of(1, TableSnippets.any(profile).list().ofSize(2)),
                        Tuple.of(2, loops()))
                .map(program -> predictable(program, profile));
    }

    private static Arbitrary<List<Snippet>> loops() {
        return RandomChoices.weighted(
                        Tuple.of(4, LoopSnippets.any()),
                        Tuple.of(4, BulkSnippets.any()),
                        Tuple.of(1, ProtectionSnippets.entry()),
                        Tuple.of(1, PrivilegedSnippets.interrupt()))
                .list()
                .ofSize(5);
    }

    /** Programs that may lock PMP rules, of which a QEMU can run only one. */
    public static Arbitrary<List<Snippet>> locking(Profile profile) {
        return paged(memory(true)).map(program -> predictable(program, profile));
    }

    /**
     * What QEMU makes of an instruction across both a page and a PMP boundary depends on its caches, and in some so
     * does what it makes of such an access. A program keeps only the kind that comes first: crossings, or rules.
     */
    private static List<Snippet> predictable(List<Snippet> program, Profile profile) {
        Predicate<Snippet> crosses = snippet -> snippet.nature() == Snippet.Nature.FETCHES_ACROSS_PAGES
                || (snippet.nature() == Snippet.Nature.CROSSES_PAGE && profile.has(Trait.PMP_LOOKS_PAST_PAGE_END));
        boolean keepsRules =
                program.stream().filter(crosses.or(Snippet::setsRule)).limit(1).allMatch(Snippet::setsRule);
        return program.stream()
                .filter(snippet -> keepsRules ? !crosses.test(snippet) : !snippet.setsRule())
                .toList();
    }

    private static Arbitrary<Snippet> memory(boolean locks) {
        return RandomChoices.weighted(
                Tuple.of(24, InstructionSnippets.access()),
                Tuple.of(3, InstructionSnippets.cacheBlock()),
                Tuple.of(8, ProtectionSnippets.entry()),
                Tuple.of(locks ? 8 : 4, ProtectionSnippets.rule(locks)),
                Tuple.of(4, ProtectionSnippets.borrowed(InstructionSnippets.access())),
                Tuple.of(4, ProtectionSnippets.fetch(ProgramMemory.base(), Short.BYTES)),
                Tuple.of(1, ProtectionSnippets.paging()),
                Tuple.of(2, ProtectionSnippets.permissions()),
                Tuple.of(1, PrivilegedSnippets.csr()));
    }

    private static Arbitrary<List<Snippet>> paged(Arbitrary<Snippet> snippet) {
        return Combinators.combine(ProtectionSnippets.paging(), program(snippet))
                .as((first, rest) ->
                        Stream.concat(Stream.of(first), rest.stream()).toList());
    }

    private static Arbitrary<List<Snippet>> program(Arbitrary<Snippet> snippet) {
        return snippet.list().ofMinSize(LONGEST / 2).ofMaxSize(LONGEST);
    }
}
