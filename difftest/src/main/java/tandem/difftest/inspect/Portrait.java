package tandem.difftest.inspect;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import tandem.difftest.guest.Locator;
import tandem.difftest.io.Text;
import tandem.difftest.report.DivergenceText;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.Table;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Place;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Machine;

/**
 * The machine just before one instruction.
 *
 * @param hart the one whose registers, code and page table are shown
 * @param before the instructions that led here, on any hart
 */
public record Portrait(
        long index,
        long length,
        int hart,
        List<HartState> harts,
        List<Scene.Executed> before,
        List<Line> code,
        List<Mapping> pageTable)
        implements View {
    private static final int LINES = 8;
    private static final int COLUMNS = 3;

    /** An instruction in memory. */
    public record Line(Place place, int bits) {
        String text() {
            return Disassembler.text(bits, place.pc());
        }
    }

    /** Moves the cursor to {@code index}. With no hart given, it shows the one that runs that instruction. */
    public static Portrait at(Cursor cursor, long index, Optional<Integer> wantedHart) {
        cursor.seek(index);
        long reached = cursor.position();
        List<Scene.Executed> before = new ArrayList<>();
        cursor.seek(Math.max(0, reached - LINES));
        cursor.run(reached, (ran, hart, privilege) -> {
            Commit commit = hart.commit();
            Place place = cursor.locator().place(hart, privilege, commit.pc);
            before.add(new Scene.Executed(ran, hart.id(), place, commit.bits, commit.rd, commit.result));
        });
        Machine machine = cursor.machine();
        Hart hart = wantedHart.map(machine.harts()::get).orElse(cursor.hart());
        return new Portrait(
                reached,
                cursor.length(),
                hart.id(),
                machine.harts().stream()
                        .map(each -> HartState.of(each, cursor.locator()))
                        .toList(),
                before,
                code(hart, cursor.locator()),
                Mapping.tree(machine.ram(), hart.csr(Csr.SATP)));
    }

    private static List<Line> code(Hart hart, Locator locator) {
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

    @Override
    public String text() {
        HartState state = harts.get(hart);
        return (index == length
                        ? "At the end, after " + Text.count(length, "instruction") + "\n"
                        : "Before instruction " + Text.count(index) + " of " + Text.count(length) + "\n")
                + TextReport.backtraces(harts.stream().map(HartState::backtrace).toList())
                + section("Registers of hart " + hart, columns(state.registers()), "")
                + section("CSRs", columns(state.csrs()), "")
                + section("The instructions before", DivergenceText.instructions(before, -1), "there are none")
                + section("The code at the pc", listing(), "it is not mapped")
                + section("The page table", tree(), "paging is off, or nothing is mapped");
    }

    private static String section(String title, Table table, String ifEmpty) {
        String rows = table.toString();
        return "\n" + title + "\n" + (rows.isEmpty() ? "  " + ifEmpty + "\n" : rows);
    }

    private static Table columns(Map<String, Long> values) {
        List<String> cells = values.entrySet().stream()
                .flatMap(entry -> Stream.of(entry.getKey(), Hex.padded(entry.getValue())))
                .toList();
        Table table = new Table();
        for (int from = 0; from < cells.size(); from += 2 * COLUMNS) {
            table.row(cells.subList(from, Math.min(cells.size(), from + 2 * COLUMNS))
                    .toArray());
        }
        return table;
    }

    private Table listing() {
        Table table = new Table();
        for (Line line : code) {
            table.row((line.equals(code.get(0)) ? "> " : "  ") + line.place, line.text());
        }
        return table;
    }

    private Table tree() {
        Table table = new Table();
        for (Mapping row : pageTable) {
            table.row(
                    "  ".repeat(row.depth()) + "[" + row.indexes() + "]",
                    Hex.padded(row.first().address()),
                    Pte.flags(row.first().pte()),
                    row.target(),
                    "PTE at " + Hex.of(row.first().location()));
        }
        return table;
    }

    @Override
    public void addTo(ObjectNode json) {
        json.put("index", index).setAll(json(harts.get(hart)));
        ArrayNode all = json.putArray("harts");
        harts.forEach(each -> all.add(json(each)));
        ArrayNode ran = json.putArray("before");
        for (Scene.Executed each : before) {
            ran.add(Records.instruction(each.place(), each.bits())
                    .put("index", each.index())
                    .put("hart", each.hart()));
        }
        ArrayNode lines = json.putArray("code");
        code.forEach(line -> lines.add(Records.instruction(line.place, line.bits)));
        ArrayNode rows = json.putArray("page_table");
        pageTable.forEach(row -> rows.add(Records.mapping(row)));
    }

    private static ObjectNode json(HartState state) {
        ObjectNode json = JsonReport.backtrace(state.backtrace())
                .put("privilege", state.backtrace().privilege().toString())
                .put("pc", Hex.of(state.place().pc()))
                .put("symbol", state.place().symbol());
        ObjectNode registers = json.putObject("registers");
        state.registers().forEach((name, value) -> registers.put(name, Hex.of(value)));
        ObjectNode csrs = json.putObject("csrs");
        state.csrs().forEach((name, value) -> csrs.put(name, Hex.of(value)));
        return json;
    }
}
