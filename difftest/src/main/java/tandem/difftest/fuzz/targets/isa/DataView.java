package tandem.difftest.fuzz.targets.isa;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Tuple;
import tandem.emulator.isa.Status;

/** Code that enters a mode from which the data pages can be used, and the address that they have there. */
record DataView(String setUp, long base) {
    static Arbitrary<DataView> any() {
        return ProgramMemory.satp().flatMap(DataView::under);
    }

    private static Arbitrary<DataView> under(long satp) {
        String paging = ("enter machine; li t3, %s; csrrw zero, satp, t3; sfence.vma zero, zero; "
                        + "li t3, %s; csrrs zero, mstatus, t3; ")
                .formatted(Snippet.word(satp), Snippet.word(Status.SUM.mask()));
        return RandomChoices.weighted(
                Tuple.of(2, Arbitraries.just(new DataView("enter machine; ", ProgramMemory.START))),
                Tuple.of(3, ProgramMemory.mappedBase().map(base -> new DataView(paging + "enter supervisor; ", base))),
                Tuple.of(
                        1,
                        Arbitraries.just(
                                new DataView(paging + "enter user; ", ProgramMemory.START + ProgramMemory.USER_ALIAS))),
                Tuple.of(1, ProgramMemory.base().map(base -> new DataView("", base))));
    }
}
