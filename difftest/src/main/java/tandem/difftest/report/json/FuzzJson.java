package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Bug;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.CampaignState;
import tandem.difftest.fuzz.engine.CaseReplay;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.Finding;
import tandem.difftest.fuzz.engine.FindingFile;
import tandem.difftest.fuzz.engine.FuzzVerdict;
import tandem.difftest.fuzz.engine.StoredJson;

/** Campaigns and replays for a program. */
public final class FuzzJson {
    private FuzzJson() {}

    public static ObjectNode of(CampaignFolder folder, FuzzVerdict fuzzVerdict, boolean isResumed) {
        CampaignState state = folder.state();
        ObjectNode json = JsonReport.begin(fuzzVerdict.verdict());
        state.reference().ifPresent(reference -> json.put("reference", reference));
        folder.totals().forEach((target, total) -> putAll(json, target.fields(total)));
        json.put("seconds", state.total().seconds())
                .put("resumed", isResumed)
                .put("report", folder.page().toString());
        ArrayNode shards = json.putArray("shards");
        state.shards()
                .forEach(part -> shards.addObject()
                        .put("seed", part.seed())
                        .put("shard", part.shard().toString())
                        .put("programs", part.tally().programs()));
        json.set("earlier_findings", StoredJson.toTree(state.earlier()));
        add(json, fuzzVerdict, finding -> withFiles(finding, folder.filesOf(finding)));
        return json;
    }

    public static ObjectNode ofReplay(List<CaseReplay.Replayed> cases, Duration elapsed) {
        ObjectNode json = JsonReport.begin(CaseReplay.Replayed.verdictOf(cases))
                .put("programs", cases.size())
                .put(
                        "instructions",
                        cases.stream()
                                .mapToLong(CaseReplay.Replayed::instructions)
                                .sum())
                .put("seconds", elapsed.toMillis() / 1e3);
        ArrayNode list = json.putArray("cases");
        for (CaseReplay.Replayed each : cases) {
            String file = each.file().toString();
            list.addObject()
                    .put("case", file)
                    .put("verdict", each.verdict().verdict().toString());
            add(json, each.verdict(), finding -> finding(finding).put("case", file));
        }
        return json;
    }

    private static void add(ObjectNode json, FuzzVerdict fuzzVerdict, Function<Finding, ObjectNode> writer) {
        ArrayNode findings = json.withArrayProperty("findings");
        for (Bug bug : fuzzVerdict.bugs()) {
            ObjectNode lead = writer.apply(bug.lead());
            bug.others().stream().map(writer).forEach(lead.putArray("also")::add);
            findings.add(lead);
        }
        if (!fuzzVerdict.gaps().isEmpty()) {
            json.put("reason", String.join(" ", fuzzVerdict.gaps()));
        }
        fuzzVerdict.notes().forEach(json.withArrayProperty("notes")::add);
    }

    private static ObjectNode withFiles(Finding finding, Map<FindingFile, Path> files) {
        ObjectNode json = finding(finding).put("found_after_seconds", finding.foundAfter());
        files.forEach((kind, file) -> json.put(
                switch (kind) {
                    // Where a case has an ELF file, the field "case" has always named that.
                    case CASE -> files.containsKey(FindingFile.EXECUTABLE) ? "json" : "case";
                    case EXECUTABLE -> "case";
                    case IMAGE -> "image";
                    case C -> "c";
                    case ASSEMBLY -> "assembly";
                    case RECORDING -> "recording";
                },
                file.toString()));
        return json;
    }

    private static ObjectNode finding(Finding finding) {
        Fault fault = finding.fault();
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("kind", fault.kind())
                .put("severity", finding.severity())
                .put("summary", fault.summary())
                .put("subject", fault.subject())
                .put("confirmed", finding.confirmation().toString())
                .put("in_handout", fault.isInHandout())
                .put("operations", fault.operations());
        fault.place().ifPresent(diagnosis -> json.set("place", place(diagnosis)));
        fault.difference().ifPresent(divergence -> json.set("divergence", JsonReport.divergence(divergence)));
        fault.listing().forEach(json.putArray("program")::add);
        fault.backtrace().forEach(json.putArray("backtrace")::add);
        putAll(json, fault.fields());
        return json;
    }

    private static void putAll(ObjectNode json, Map<String, Object> fields) {
        new TreeMap<>(fields).forEach((name, value) -> json.set(name, StoredJson.toTree(value)));
    }

    private static ObjectNode place(Diagnosis diagnosis) {
        ObjectNode place = PlaceJson.of(diagnosis.place())
                .put("function", diagnosis.place().function())
                .put("reason", diagnosis.reason())
                .put("weak", diagnosis.isWeak());
        diagnosis.related().forEach(place.putArray("related")::add);
        return place;
    }
}
