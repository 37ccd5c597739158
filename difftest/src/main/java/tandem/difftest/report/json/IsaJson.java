package tandem.difftest.report.json;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import tandem.difftest.fuzz.targets.isa.IsaCampaign;
import tandem.difftest.fuzz.targets.isa.IsaFinding;
import tandem.difftest.fuzz.targets.isa.Snippet;

/** The result of a campaign on the instruction set. */
public final class IsaJson {
    private IsaJson() {}

    public static ObjectNode of(IsaCampaign.Result result) {
        ObjectNode json = JsonReport.begin(result.verdict())
                .put("reference", result.qemu().toString())
                .put("programs", result.programs())
                .put("instructions", result.instructions())
                .put("seconds", result.elapsed().toMillis() / 1e3);
        result.trouble().ifPresent(reason -> json.put("reason", reason));
        ObjectNode traps = json.putObject("traps");
        result.coverage().exceptions().forEach(traps::put);
        result.coverage().interrupts().forEach(traps::put);
        result.coverage().instructions().forEach(json.putObject("coverage")::put);
        ArrayNode findings = json.putArray("findings");
        for (IsaFinding finding : result.findings()) {
            ObjectNode each = findings.addObject()
                    .put("kind", "divergence")
                    .put("severity", "error")
                    .put("summary", finding.summary())
                    .put("case", finding.executable().toString());
            finding.program().stream().map(Snippet::toString).forEach(each.putArray("program")::add);
            each.set("divergence", JsonReport.divergence(finding.ending().divergence()));
        }
        return json;
    }
}
