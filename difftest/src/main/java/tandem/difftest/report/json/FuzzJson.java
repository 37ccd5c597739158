package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.finding.Bug;
import tandem.difftest.fuzz.targets.memory.finding.Finding;
import tandem.difftest.fuzz.targets.memory.finding.ScenarioSource;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.race.Race;
import tandem.difftest.fuzz.targets.race.RaceProgram;
import tandem.difftest.fuzz.targets.race.RaceSummary;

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
        addBugs(
                json,
                fuzzVerdict,
                finding -> finding(finding, folder.caseOf(finding))
                        .put("c", folder.sourceOf(finding).toString())
                        .put("found_after_seconds", finding.foundAfter()));
        for (Race race : fuzzVerdict.races()) {
            ObjectNode entry = race(race, folder.caseOf(race)).put("found_after_seconds", race.foundAfter());
            if (Files.exists(folder.recordingOf(race))) {
                entry.put("recording", folder.recordingOf(race).toString()).put("at", race.mark());
            }
            json.withArrayProperty("findings").add(entry);
        }
        RaceSummary races = folder.races();
        if (races.programs() > 0) {
            json.put("race_programs", races.programs()).put("schedules", races.schedules());
        }
        fuzzVerdict.notes().forEach(json.putArray("notes")::add);
        return json;
    }

    public static ObjectNode ofReplay(Path file, long instructions, Duration elapsed, FuzzVerdict fuzzVerdict) {
        ObjectNode json = JsonReport.begin(fuzzVerdict.verdict())
                .put("programs", 1)
                .put("instructions", instructions)
                .put("seconds", elapsed.toMillis() / 1e3);
        addBugs(json, fuzzVerdict, finding -> finding(finding, file));
        fuzzVerdict.races().forEach(race -> json.withArrayProperty("findings").add(race(race, file)));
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
        finding.place().ifPresent(diagnosis -> json.set("place", place(diagnosis)));
        ArrayNode circumstances = json.putArray("circumstances");
        violation.circumstances().forEach(circumstance -> circumstances.add(circumstance.toString()));
        ScenarioSource.plain(finding).forEach(json.putArray("program")::add);
        finding.backtrace().forEach(json.putArray("backtrace")::add);
        return json;
    }

    private static ObjectNode place(Diagnosis diagnosis) {
        ObjectNode place = PlaceJson.of(diagnosis.place())
                .put("function", diagnosis.place().function())
                .put("reason", diagnosis.reason());
        diagnosis.related().forEach(place.putArray("related")::add);
        return place;
    }

    /** It has the fields of any finding, except for a C file. */
    private static ObjectNode race(Race race, Path file) {
        RaceProgram program = race.raceCase().program();
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("kind", race.kind())
                .put("severity", "error")
                .put("summary", race.summary())
                .put("case", file.toString())
                .put("subject", "race")
                .put("confirmed", race.confirmation().toString())
                .put("operations", program.length())
                .put("switches", race.raceCase().schedule().switches().size());
        json.set("place", place(race.place()));
        Stream.of("circumstances", "backtrace", "also").forEach(json::putArray);
        program.lines().forEach(json.putArray("program")::add);
        race.story().forEach(json.putArray("story")::add);
        return json;
    }
}
