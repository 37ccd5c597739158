package tandem.difftest.fuzz.targets;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.StoredJson;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.targets.memory.MemoryFormat;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.race.RaceFormat;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.emulator.BadInputException;

/**
 * Brings the JSON of a released campaign up to version 4. Up to version 3, {@code campaign.json} held the memory
 * target's work alone and no settings, and {@code races.json} held the race target's.
 */
final class OlderCampaigns {
    /** Every version has called the bundled kernel this, with the name of its variant after it. */
    static final String BUNDLED = "the bundled xv6";

    private static final StoredJson RACES = new StoredJson("tandem fuzz races", 1);
    private static final Pattern PANIC = Pattern.compile("\"panic: (.*)\"");

    private OlderCampaigns() {}

    static void migrate(ObjectNode campaign, Path folder) {
        List<ObjectNode> oldParts = objectsIn(campaign, "parts");
        List<ObjectNode> oldFindings = objectsIn(campaign, "findings");
        String kernel = campaign.path("kernel").asText();
        campaign.putObject("subject")
                .put("name", kernel)
                .put(
                        "origin",
                        kernel.startsWith(BUNDLED)
                                ? BUNDLED
                                : Targets.originOf(new File(kernel.replace('\0', ' ')).toPath()))
                .put("fingerprint", campaign.path("fingerprint").asText());
        campaign.putNull("settings");
        boolean hasRun =
                oldParts.stream().anyMatch(part -> part.at("/tally/programs").asLong() > 0);
        campaign.put("isMerged", oldParts.size() > 1 || (hasRun && !Files.exists(folder.resolve("corpus.json"))));
        ArrayNode parts = campaign.putArray("parts");
        ArrayNode findings = campaign.putArray("findings");
        Path file = folder.resolve("races.json");
        if (Files.exists(file) && !oldParts.isEmpty()) {
            JsonNode races = RACES.read(file, json -> json);
            parts.add(racePart(races, oldParts.get(0)));
            objectsIn(races, "races").forEach(race -> findings.add(raceFinding(race)));
        }
        oldParts.forEach(part -> parts.add(memoryPart(part, campaign)));
        oldFindings.forEach(finding ->
                findings.add(memoryFinding(finding, campaign.path("version").asInt())));
    }

    private static List<ObjectNode> objectsIn(JsonNode json, String field) {
        if (!json.path(field).isArray() || !json.path(field).valueStream().allMatch(JsonNode::isObject)) {
            throw new BadInputException("the campaign is damaged: the field '" + field + "' must be a list of objects");
        }
        return json.path(field).valueStream().map(ObjectNode.class::cast).toList();
    }

    /** A part whose quota is what it has run. */
    private static ObjectNode part(String target, JsonNode old, long programs) {
        ObjectNode part =
                JsonNodeFactory.instance.objectNode().put("target", target).put("isInherited", true);
        part.set("seed", old.path("seed"));
        part.set("shard", old.path("shard"));
        part.putObject("quota").put("programs", Math.max(1, programs)).putObject("minimum");
        part.set("tally", ((ObjectNode) StoredJson.toTree(Tally.NONE)).put("programs", programs));
        Stream.of("timeline", "awaitingLockstep", "notes", "earlier").forEach(part::putArray);
        return part;
    }

    private static ObjectNode memoryPart(JsonNode old, JsonNode campaign) {
        JsonNode was = old.path("tally");
        ObjectNode part =
                part(MemoryFormat.INSTANCE.name(), old, was.path("programs").asLong());
        ObjectNode tally = part.withObjectProperty("tally");
        Stream.of("inLockstep", "seconds", "searchSeconds").forEach(field -> tally.set(field, was.path(field)));
        tally.set("unfinished", was.path("slow"));
        tally.set("edges", campaign.path("edges"));
        tally.putObject("counts").set(MemoryFormat.INSTRUCTIONS, was.path("instructions"));
        part.set("timeline", old.path("timeline"));
        part.set("awaitingLockstep", campaign.path("awaitingLockstep"));
        // A merge stored which shards it lacked. That is now worked out each time.
        campaign.path("notes")
                .valueStream()
                .filter(note -> !note.asText().startsWith("The merge lacks "))
                .forEach(part.withArrayProperty("notes")::add);
        return part;
    }

    private static ObjectNode racePart(JsonNode races, JsonNode shard) {
        ObjectNode part =
                part(RaceFormat.INSTANCE.name(), shard, races.path("programs").asLong());
        ObjectNode tally = part.withObjectProperty("tally");
        tally.set("searchSeconds", races.path("seconds"));
        tally.set("hazards", races.path("hazards"));
        tally.putObject("counts").set(RaceFormat.SCHEDULES, races.path("schedules"));
        return part;
    }

    private static ObjectNode finding(String target, ObjectNode old) {
        ObjectNode finding = JsonNodeFactory.instance.objectNode();
        finding.set("foundAfter", old.remove("foundAfter"));
        finding.set("confirmation", old.remove("confirmation"));
        return finding.set("fault", old.put("target", target));
    }

    private static ObjectNode raceFinding(ObjectNode race) {
        JsonNode place = race.path("place");
        CodeLocation location = RACES.convert(place.path("place"), CodeLocation.class);
        Matcher panic = PANIC.matcher(race.path("summary").asText());
        race.put("name", Fault.nameOf("race", location.function()))
                .put("harmSubject", panic.find() ? Fault.subjectOfPanic(panic.group(1)) : "")
                .set("diagnosis", withEvidence(place));
        return finding(RaceFormat.INSTANCE.name(), race);
    }

    /** A diagnosis did not say how sure it was, or which findings shared its cause. */
    private static JsonNode withEvidence(JsonNode diagnosis) {
        return diagnosis instanceof ObjectNode fields
                ? fields.put("isWeak", false).put("cause", "")
                : diagnosis;
    }

    /** Version 1 knew no mmap, and called a fault confirmed that lay in the page tables alone. 2 had no places. */
    private static ObjectNode memoryFinding(ObjectNode old, int version) {
        JsonNode violation = old.path("violation");
        if (version < 3) {
            old.putNull("diagnosis");
            old.findParents("sentence").forEach(each -> ((ObjectNode) each).put("address", 0));
            if (violation.path("effect") instanceof ObjectNode effect) {
                effect.put("address", 0);
            }
        }
        if (version == 1) {
            old.putObject("calls").put("mmap", 0).put("munmap", 0);
            boolean isInTablesAlone = !violation.hasNonNull("effect")
                    && Arrays.stream(Symptom.values())
                            .filter(symptom -> !symptom.isVisible() && symptom != Symptom.DIVERGENCE)
                            .anyMatch(symptom -> symptom.toString()
                                    .equals(violation.path("symptom").asText()));
            if (isInTablesAlone && old.path("confirmation").asText().equals(Confirmation.LOCKSTEP.toString())) {
                old.put("confirmation", Confirmation.TABLES_ONLY.toString());
            }
        }
        withEvidence(old.path("diagnosis"));
        // No handout has this fingerprint, so the finding is diagnosed again when its campaign is resumed.
        old.put("handout", "unknown").put("isInHandout", false);
        return finding(MemoryFormat.INSTANCE.name(), old.put("budget", InstructionBudget.PATIENT.name()));
    }
}
