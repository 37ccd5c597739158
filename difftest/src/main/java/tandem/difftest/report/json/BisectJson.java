package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import tandem.difftest.investigate.bisect.Bisection;
import tandem.difftest.investigate.bisect.CommitSearch;
import tandem.difftest.investigate.bisect.Origin;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.isa.Disassembler;

/** What bisecting found. */
public final class BisectJson {
    private BisectJson() {}

    public static ObjectNode of(Bisection bisection) {
        ObjectNode json = JsonReport.of(bisection.outcome());
        ArrayNode origins = json.putArray("origins");
        for (Origin origin : bisection.origins()) {
            ObjectNode entry =
                    origins.addObject().put("subject", origin.subject()).put("how", origin.how());
            origin.instruction()
                    .ifPresent(by -> entry.put("index", by.index())
                            .put("hart", by.hart())
                            .<ObjectNode>setAll(PlaceJson.of(by.place()))
                            .put(
                                    "instruction",
                                    Disassembler.text(by.bits(), by.place().pc())));
        }
        return json;
    }

    public static ObjectNode of(CommitSearch.Result result) {
        ObjectNode json = JsonReport.begin(result.verdict());
        if (result.verdict() == Verdict.FAIL) {
            json.put("commit", result.culprits().get(0).id());
        }
        list(json.putArray("culprits"), result.culprits());
        list(json.putArray("skipped"), result.skipped());
        json.put("failure", result.failure().reason().strip());
        result.failure()
                .outcome()
                .flatMap(Outcome::divergence)
                .ifPresent(found -> json.set("divergence", JsonReport.divergence(found)));
        return json;
    }

    private static void list(ArrayNode array, List<CommitSearch.Revision> revisions) {
        revisions.forEach(
                revision -> array.addObject().put("commit", revision.id()).put("subject", revision.subject()));
    }
}
