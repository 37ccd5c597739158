package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;

/**
 * Traps whose handler is where the instruction was going anyway, so that the pc does not give them away. That place is
 * {@code land}. Its first instruction gives traps back to the runtime; in too low a mode it traps, and lands on itself.
 */
final class LandingSnippets {
    private static final long DELEGATED_CAUSES = 0xffff & ~Cause.SUPERVISOR_ECALL.bit();
    private static final long CLEARED_STATUS = Status.maskOf(Status.MPP, Status.MPIE, Status.MIE, Status.SIE);

    /** The code starts in one mode, and the other handles its traps. */
    private record Modes(Privilege start, Privilege handler) {
        boolean delegates() {
            return handler == Privilege.SUPERVISOR;
        }

        /** The handler's own CSR of this name. */
        String csr(String name) {
            return (delegates() ? "s" : "m") + name;
        }
    }

    private static final List<Modes> MODES = List.of(
            new Modes(Privilege.MACHINE, Privilege.MACHINE),
            new Modes(Privilege.SUPERVISOR, Privilege.MACHINE),
            new Modes(Privilege.USER, Privilege.MACHINE),
            new Modes(Privilege.SUPERVISOR, Privilege.SUPERVISOR),
            new Modes(Privilege.USER, Privilege.SUPERVISOR));

    /**
     * One way to the handler.
     *
     * @param setUp runs in machine mode with interrupts off, and leaves the handler's tvec in t3
     * @param approach ends at {@code land}, whose address is in t3. If it is empty, an mret goes straight there.
     */
    private record Way(Modes modes, String setUp, String approach) {}

    private record Source(int code, String raise) {}

    private static final List<Source> SUPERVISOR_SOURCES =
            List.of(new Source(1, "csrrsi zero, mip, 2"), new Source(9, "li t3, 0x200; csrrs zero, mip, t3"));
    private static final List<Source> MACHINE_SOURCES = List.of(
            new Source(1, "csrrsi zero, mip, 2"),
            new Source(3, "li t3, 0x2000000; li t4, 1; sw t4, 0(t3)"),
            new Source(7, "li t3, 0x2004000; sd zero, 0(t3)"));

    private LandingSnippets() {}

    /** A second round finds the CSRs as its trap will leave them. */
    static Arbitrary<Snippet> any() {
        Arbitrary<Way> way = RandomChoices.weighted(Tuple.of(2, exception()), Tuple.of(1, interrupt()));
        return Combinators.combine(way, RandomChoices.chance(40), RandomChoices.between(1, 2))
                .as(LandingSnippets::snippet);
    }

    /** With paging on, the user may not fetch the handler. Some of these trap only in some states, or never. */
    private static Arbitrary<Way> exception() {
        Arbitrary<String> approach = Arbitraries.of(
                "",
                "jalr zero, 0(t3)",
                "jalr t3, 0(t3)",
                "beq zero, zero, land@",
                "sret",
                "ecall",
                "ebreak",
                ".half 1; c.ebreak",
                ".word 0xffffffff",
                "csrrs a0, sscratch, zero",
                "csrrs a0, satp, zero",
                "fadd.d ft0, ft1, ft2, rne",
                "ld a0, 0(t3)",
                "ld a0, 0(a2)",
                "sd a0, 0(a2)",
                "amoadd.d a0, a0, (a2)");
        return Combinators.combine(Arbitraries.of(MODES), approach, RandomChoices.between(0, 1))
                .as((modes, text, vectored) -> new Way(
                        modes,
                        "li a2, %s; li t3, land@; csrrw zero, sepc, t3; addi t3, t3, %d"
                                .formatted(Snippet.word(ProgramMemory.HOLE), vectored),
                        text));
    }

    /** It is pending, and comes as soon as the handler's mode enables it, or a lower mode is entered. */
    private static Arbitrary<Way> interrupt() {
        return Combinators.combine(Arbitraries.of(MODES), RandomChoices.between(0, 5), RandomChoices.chance(50))
                .as((modes, choice, vectored) -> {
                    List<Source> sources = modes.delegates() ? SUPERVISOR_SOURCES : MACHINE_SOURCES;
                    Source source = sources.get(choice.intValue() % sources.size());
                    String setUp =
                            "%s; li t3, %d; csrrw zero, mie, t3; %s zero, mideleg, t3; li t3, land@; addi t3, t3, %d"
                                    .formatted(
                                            source.raise,
                                            1 << source.code,
                                            modes.delegates() ? "csrrs" : "csrrc",
                                            vectored ? 1 - 4 * source.code : 0);
                    String enable = "csrrsi zero, %s, %d"
                            .formatted(modes.csr("status"), (modes.delegates() ? Status.SIE : Status.MIE).mask());
                    return new Way(modes, setUp, modes.start == modes.handler ? enable : "");
                });
    }

    private static Snippet snippet(Way way, boolean paging, long rounds) {
        Modes modes = way.modes;
        boolean isAliased = paging && modes.start == Privilege.USER && !way.approach.isEmpty();
        String tvec = modes.csr("tvec");
        return Snippet.of(
                "%s",
                String.join(
                        "; ",
                        "enter machine; csrrw zero, mie, zero",
                        write("satp", paging ? Paging.satp(ProgramMemory.ROOT) : 0) + "; sfence.vma zero, zero",
                        write("medeleg", modes.delegates() ? DELEGATED_CAUSES : 0),
                        "li a1, " + rounds,
                        "again@: li t3, %s; csrrc zero, mstatus, t3".formatted(Snippet.word(CLEARED_STATUS)),
                        "li t3, %s; csrrs zero, mstatus, t3".formatted(Status.MPP.with(0, modes.start.code())),
                        way.setUp + "; csrrw zero, %s, t3".formatted(tvec),
                        "li t3, try@; li t4, %s; or t3, t3, t4; csrrw zero, mepc, t3"
                                .formatted(Snippet.word(isAliased ? ProgramMemory.USER_ALIAS : 0)),
                        "li t3, land@; li s10, land@; li t4, %s_vectors; mret; .balign 4".formatted(modes.handler),
                        "try@: " + way.approach + "; land@:",
                        "csrrw zero, %s, t4%s".formatted(tvec, modes.delegates() ? "; enter machine" : ""),
                        "csrrw zero, mie, zero; addi a1, a1, -1; bne a1, zero, again@"));
    }

    private static String write(String csr, long value) {
        return "li t3, %s; csrrw zero, %s, t3".formatted(Snippet.word(value), csr);
    }
}
