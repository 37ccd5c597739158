package tandem.difftest.reference.commitlog;

import java.util.function.LongPredicate;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.Event;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.OldTables;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.PageWalk;

/** Lets an access use a PTE that has since changed, where the line needs that and no sfence.vma forbids it. */
record StaleTranslations(OldTables tables, Checker checker) {
    /** Called before the emulator runs a line's instruction. */
    void before(MemoryPeek peek, CommitLine line, Instruction instruction) {
        Hart hart = peek.hart();
        if (!(instruction.loads() || instruction.stores()) || !tables.mayBeStale(hart)) {
            return;
        }
        long address = hart.register(instruction.rs1()) + instruction.immediate();
        Access access = instruction.stores() ? Access.STORE : Access.LOAD;
        LongPredicate fits = physical -> access == Access.STORE
                || line.rd == 0
                || !peek.ram().contains(physical, instruction.size())
                || peek.ram().read(physical, instruction.size()) == Alu.truncate(line.result, instruction.size());
        PageWalk walk = peek.walk(address);
        boolean isAllowed = walk.leaf()
                .filter(leaf -> Pte.has(leaf.pte(), access.permission()))
                .isPresent();
        if (!isAllowed || !fits.test(walk.physical().orElseThrow())) {
            tables.destinations(hart, address, access)
                    .filter(fits)
                    .findFirst()
                    .ifPresent(physical -> checker.event(new Event.StaleTranslation(Paging.pageOf(physical))));
        }
    }
}
