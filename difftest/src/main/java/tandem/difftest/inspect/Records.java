package tandem.difftest.inspect;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.guest.Locator;
import tandem.difftest.verdict.Place;
import tandem.difftest.verdict.Scene;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.memory.PageTable;

/** The JSON of an instruction, a trap and a row of a page table, wherever they appear. */
final class Records {
    private Records() {}

    static ObjectNode instruction(Place place, int bits) {
        return at(place)
                .put("bits", Hex.of(Integer.toUnsignedLong(bits)))
                .put("text", Disassembler.text(bits, place.pc()));
    }

    /** The instruction that this hart has just run, with its effects. */
    static ObjectNode step(long index, Hart hart, Privilege privilege, Locator locator) {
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

    static ObjectNode trap(Scene.Taken taken) {
        ObjectNode json = begin("trap", taken.index(), taken.hart());
        json.setAll(at(taken.place()));
        return json.put("cause", Cause.describe(taken.trap().cause()))
                .put("tval", Hex.of(taken.trap().tval()));
    }

    static ObjectNode mapping(Mapping row) {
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

    private static ObjectNode at(Place place) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("pc", Hex.of(place.pc()))
                .put("symbol", place.symbol());
    }
}
