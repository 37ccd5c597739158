package tandem.difftest.investigate.inspect;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Machine;

/**
 * The machine just before one instruction.
 *
 * @param hart the one whose registers, code and page table are shown
 * @param before the instructions that led here, on any hart
 */
public record MachineState(
        long index,
        long length,
        int hart,
        List<HartState> harts,
        List<DivergenceContext.Executed> before,
        List<Line> code,
        List<PageTableRow> pageTable) {
    private static final int LINES = 8;

    /** An instruction in memory. */
    public record Line(CodeLocation place, int bits) {}

    /** Moves the cursor to {@code index}. With no hart given, it shows the one that runs that instruction. */
    public static MachineState at(ReplayCursor cursor, long index, Optional<Integer> wantedHart) {
        cursor.seek(index);
        long reached = cursor.position();
        List<DivergenceContext.Executed> before = new ArrayList<>();
        cursor.seek(Math.max(0, reached - LINES));
        cursor.run(reached, (ran, hart, privilege) -> {
            Commit commit = hart.commit();
            CodeLocation place = cursor.locator().place(hart, privilege, commit.pc);
            before.add(new DivergenceContext.Executed(ran, hart.id(), place, commit.bits, commit.rd, commit.result));
        });
        Machine machine = cursor.machine();
        Hart hart = wantedHart.map(machine.harts()::get).orElse(cursor.hart());
        return new MachineState(
                reached,
                cursor.length(),
                hart.id(),
                machine.harts().stream()
                        .map(each -> HartState.of(each, cursor.locator()))
                        .toList(),
                before,
                code(hart, cursor.locator()),
                PageTableRow.tree(machine.ram(), hart.csr(Csr.SATP)));
    }

    private static List<Line> code(Hart hart, CodeLocator locator) {
        GuestMemory memory = new GuestMemory(locator.machine(), hart);
        List<Line> lines = new ArrayList<>();
        long pc = hart.pc();
        for (OptionalInt bits = memory.instruction(pc); bits.isPresent() && lines.size() < LINES; ) {
            lines.add(new Line(locator.place(hart, hart.privilege(), pc), bits.getAsInt()));
            pc += Instruction.decode(bits.getAsInt()).length();
            bits = memory.instruction(pc);
        }
        return lines;
    }
}
