package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;

/** Places in code. Each has "pc" and "symbol", and the other fields only where they are known. */
final class PlaceJson {
    private PlaceJson() {}

    static ObjectNode of(CodeLocation place) {
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("pc", Hex.of(place.pc()))
                .put("symbol", place.symbol());
        if (!place.program().isEmpty()) {
            json.put("program", place.program());
        }
        place.line().ifPresent(line -> json.set("source", line(line)));
        place.source().stream()
                .skip(1)
                .forEach(call -> json.withArrayProperty("inlined_at").add(line(call)));
        return json;
    }

    private static ObjectNode line(SourceLine line) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("function", line.function())
                .put("file", line.file())
                .put("line", line.line())
                .put("text", line.text());
    }

    static ObjectNode of(Backtrace backtrace) {
        ObjectNode json = JsonNodeFactory.instance.objectNode().put("hart", backtrace.hart());
        ArrayNode frames = json.putArray("backtrace");
        for (Backtrace.Frame frame : backtrace.frames()) {
            ObjectNode each =
                    of(frame.place()).put("privilege", frame.privilege().toString());
            frame.trap()
                    .ifPresent(trap -> each.putObject("trap")
                            .put("cause", Cause.describe(trap.cause()))
                            .put("tval", Hex.of(trap.tval())));
            frames.add(each);
        }
        return json;
    }

    static ObjectNode of(KernelFault fault) {
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("kind", fault.kind().toString())
                .put("summary", fault.summary())
                .put("index", fault.index());
        ArrayNode stacks = json.putArray("stacks");
        fault.stacks()
                .forEach(stack -> stacks.addObject().put("role", stack.role()).setAll(of(stack.backtrace())));
        return json;
    }
}
