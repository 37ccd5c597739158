package tandem.difftest.report.json;

import tandem.difftest.fuzz.memory.finding.Bug;
import java.util.function.Function;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Duration;
import tandem.difftest.fuzz.memory.CampaignFolder;
import tandem.difftest.fuzz.memory.CampaignSummary;
import tandem.difftest.fuzz.memory.FuzzVerdict;
import tandem.difftest.fuzz.memory.finding.Finding;
import tandem.difftest.fuzz.memory.finding.ScenarioSource;
import tandem.difftest.fuzz.memory.oracle.Violation;
import tandem.difftest.fuzz.memory.run.RunResult;

/** Campaigns and replays for a program. */
public final class FuzzJson {
    private FuzzJson() {}

    public static ObjectNode of(CampaignFolder folder, FuzzVerdict fuzzVerdict) {
        CampaignSummary summary = folder.summary();
        CampaignSummary.Tally tally = summary.total();
        ObjectNode json = JsonReport.begin(fuzzVerdict.verdict())
                .put("programs", tally.programs())
                .put("instructions", tally.instructions())
                .put("seconds", tally.seconds())
                .put("programs_per_second", tally.programsPerSecond())
                .put("programs_in_lockstep", tally.inLockstep())
                .put("programs_unfinished", tally.slow())
                .put("edges", summary.edges().count())
                .put("report", folder.page().toString());
        ArrayNode shards = json.putArray("shards");
        summary.parts()
                .forEach(part -> shards.addObject()
                        .put("seed", part.seed())
                        .put("shard", part.shard().toString())
                        .put("programs", part.tally().programs()));
        addBugs(json, fuzzVerdict, finding -> finding(finding, folder.caseOf(finding))
                    .put("c", folder.sourceOf(finding).toString())
                    .put("found_after_seconds", finding.foundAfter()));
        fuzzVerdict.notes().forEach(json.putArray("notes")::add);
        return json;
    }

    public static ObjectNode ofReplay(Path file, RunResult run, Duration elapsed, FuzzVerdict fuzzVerdict) {
        ObjectNode json = JsonReport.begin(fuzzVerdict.verdict())
                .put("programs", 1)
                .put("instructions", run.instructions())
                .put("seconds", elapsed.toMillis() / 1e3);
        addBugs(json, fuzzVerdict, finding -> finding(finding, file));
        fuzzVerdict.notes().forEach(json.putArray("notes")::add);
        return json;
    }

    private static void addBugs(ObjectNode json, FuzzVerdict fuzzVerdict, Function<Finding, ObjectNode> writer) {
        ArrayNode findings = json.putArray("findings");
        for (Bug bug : fuzzVerdict.bugs()) {
            ObjectNode lead = writer.apply(bug.lead());
            bug.others().stream().map(writer).forEach(lead.putArray("also")::add);
            findings.add(lead);
        }
    }

    private static ObjectNode finding(Finding finding, Path file) {
        Violation violation = finding.violation();
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("kind", violation.symptom().toString())
                .put("severity", finding.severity())
                .put("summary", violation.summary())
                .put("case", file.toString())
                .put("subject", violation.subject())
                .put("confirmed", finding.confirmation().toString())
                .put("operations", finding.program().length());
        finding.place().ifPresent(diagnosis -> {
            ObjectNode place = PlaceJson.of(diagnosis.place())
                    .put("function", diagnosis.place().function())
                    .put("reason", diagnosis.reason());
            diagnosis.related().forEach(place.putArray("related")::add);
            json.set("place", place);
        });
        ArrayNode circumstances = json.putArray("circumstances");
        violation.circumstances().forEach(circumstance -> circumstances.add(circumstance.toString()));
        ScenarioSource.plain(finding).forEach(json.putArray("program")::add);
        finding.backtrace().forEach(json.putArray("backtrace")::add);
        return json;
    }
}
