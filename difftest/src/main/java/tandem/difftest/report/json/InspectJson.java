package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.investigate.inspect.HartState;
import tandem.difftest.investigate.inspect.MachineState;
import tandem.difftest.investigate.inspect.PageTableRow;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.investigate.inspect.TrapList;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.PageTable;

/** What was found at one place in a recording. It fails if the emulator was found to leave that recording. */
public final class InspectJson {
    private InspectJson() {}

    /** Where a debugger left the cursor. */
    public static ObjectNode of(ReplayCursor cursor) {
        return begin(cursor).put("index", cursor.position());
    }

    public static ObjectNode of(ReplayCursor cursor, MachineState state) {
        ObjectNode json = begin(cursor).put("index", state.index());
        json.setAll(json(state.harts().get(state.hart())));
        ArrayNode harts = json.putArray("harts");
        state.harts().forEach(each -> harts.add(json(each)));
        ArrayNode ran = json.putArray("before");
        for (DivergenceContext.Executed each : state.before()) {
            ran.add(instruction(each.place(), each.bits())
                    .put("index", each.index())
                    .put("hart", each.hart()));
        }
        ArrayNode lines = json.putArray("code");
        state.code().forEach(line -> lines.add(instruction(line.place(), line.bits())));
        ArrayNode rows = json.putArray("page_table");
        state.pageTable().forEach(row -> rows.add(mapping(row)));
        return json;
    }

    public static ObjectNode of(ReplayCursor cursor, TrapList list) {
        ObjectNode json = begin(cursor);
        ArrayNode traps = json.putArray("trap_list");
        list.traps().forEach(taken -> traps.add(trap(taken)));
        list.next().ifPresent(index -> json.put("next", index));
        return json;
    }

    private static ObjectNode begin(ReplayCursor cursor) {
        ObjectNode json = JsonReport.begin(cursor.verdict()).put("instructions", cursor.length());
        cursor.divergence().ifPresent(found -> json.set("divergence", JsonReport.divergence(found)));
        return json;
    }

    private static ObjectNode json(HartState state) {
        ObjectNode json = PlaceJson.of(state.backtrace())
                .put("privilege", state.backtrace().privilege().toString())
                .setAll(PlaceJson.of(state.place()));
        ObjectNode registers = json.putObject("registers");
        state.registers().forEach((name, value) -> registers.put(name, Hex.of(value)));
        ObjectNode csrs = json.putObject("csrs");
        state.csrs().forEach((name, value) -> csrs.put(name, Hex.of(value)));
        return json;
    }

    private static ObjectNode instruction(CodeLocation place, int bits) {
        return PlaceJson.of(place)
                .put("bits", Hex.of(Integer.toUnsignedLong(bits)))
                .put("text", Disassembler.text(bits, place.pc()));
    }

    /** The instruction that this hart has just run, with its effects. */
    static ObjectNode step(long index, Hart hart, Privilege privilege, CodeLocator locator) {
        Commit commit = hart.commit();
        ObjectNode json = begin("instruction", index, hart.id()).put("privilege", privilege.toString());
        json.setAll(instruction(locator.place(hart, privilege, commit.pc), commit.bits));
        if (commit.rd != 0) {
            json.put("register", Register.name(commit.rd)).put("result", Hex.of(commit.result));
        }
        if (commit.access != 0) {
            json.put("address", Hex.of(commit.address))
                    .put("physical", Hex.of(commit.physical))
                    .put("size", commit.size);
        }
        if (commit.loads()) {
            json.put("loaded", Hex.of(commit.loaded));
        }
        return commit.stores() ? json.put("stored", Hex.of(commit.stored)) : json;
    }

    static ObjectNode trap(DivergenceContext.Taken taken) {
        ObjectNode json = begin("trap", taken.index(), taken.hart());
        json.setAll(PlaceJson.of(taken.place()));
        return json.put("cause", Cause.describe(taken.trap().cause()))
                .put("tval", Hex.of(taken.trap().tval()));
    }

    private static ObjectNode mapping(PageTableRow row) {
        PageTable.Node node = row.first();
        return JsonNodeFactory.instance
                .objectNode()
                .put("level", node.level())
                .put("entry", node.index())
                .put("entries", row.entries())
                .put("address", Hex.of(node.address()))
                .put("location", Hex.of(node.location()))
                .put("pte", Hex.of(node.pte()))
                .put("flags", Pte.flags(node.pte()))
                .put("physical", Hex.of(Pte.address(node.pte())));
    }

    private static ObjectNode begin(String type, long index, int hart) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("type", type)
                .put("index", index)
                .put("hart", hart);
    }
}
