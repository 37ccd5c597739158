package tandem.difftest.fuzz.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.time.Duration;
import tandem.difftest.fuzz.campaign.Folder;
import tandem.difftest.fuzz.campaign.Summary;
import tandem.difftest.fuzz.finding.Finding;
import tandem.difftest.fuzz.finding.Scenario;
import tandem.difftest.fuzz.oracle.Violation;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.report.JsonReport;

/** Campaigns and replays for a program. */
public final class FuzzJson {
    private FuzzJson() {}

    public static ObjectNode of(Folder folder, Judgement judgement) {
        Summary summary = folder.summary();
        Summary.Tally tally = summary.total();
        ObjectNode json = JsonReport.begin(judgement.verdict())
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
        ArrayNode findings = json.putArray("findings");
        for (Finding finding : judgement.reported()) {
            findings.add(finding(finding, folder.caseOf(finding))
                    .put("c", folder.sourceOf(finding).toString())
                    .put("found_after_seconds", finding.foundAfter()));
        }
        judgement.notes().forEach(json.putArray("notes")::add);
        return json;
    }

    public static ObjectNode ofReplay(Path file, Run run, Duration elapsed, Judgement judgement) {
        ObjectNode json = JsonReport.begin(judgement.verdict())
                .put("programs", 1)
                .put("instructions", run.instructions())
                .put("seconds", elapsed.toMillis() / 1e3);
        ArrayNode findings = json.putArray("findings");
        judgement.reported().forEach(finding -> findings.add(finding(finding, file)));
        judgement.notes().forEach(json.putArray("notes")::add);
        return json;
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
        ArrayNode circumstances = json.putArray("circumstances");
        violation.circumstances().forEach(circumstance -> circumstances.add(circumstance.toString()));
        Scenario.plain(finding).forEach(json.putArray("program")::add);
        finding.backtrace().forEach(json.putArray("backtrace")::add);
        return json;
    }
}
