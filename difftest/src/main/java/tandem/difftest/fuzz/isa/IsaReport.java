package tandem.difftest.fuzz.isa;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Map;
import tandem.difftest.io.Text;
import tandem.difftest.report.JsonReport;
import tandem.difftest.report.Table;
import tandem.difftest.verdict.Divergence;
import tandem.emulator.isa.Hex;

/** A campaign's result, for a person and for a program. */
public final class IsaReport {
    private IsaReport() {}

    public static String status(IsaCampaign.Result result) {
        return "%s, %s a second, %s of the instructions, %s"
                .formatted(
                        Text.count(result.programs(), "program"),
                        Text.count(result.programs()
                                * 1000
                                / Math.max(1, result.elapsed().toMillis())),
                        share(result.reach().instructions()),
                        Text.count(result.findings().size(), "finding"));
    }

    public static String text(IsaCampaign.Result result) {
        StringBuilder text = new StringBuilder();
        for (IsaFinding finding : result.findings()) {
            text.append("error: ").append(summary(finding)).append('\n');
            finding.program()
                    .forEach(snippet -> text.append("      ").append(snippet).append('\n'));
            text.append("  To see it: tandem diff --kernel %s --memory 16M --qemu %s\n\n"
                    .formatted(finding.executable(), result.qemu().program()));
        }
        text.append("%s: %s from %s in %s, %s, in %s s\n"
                .formatted(
                        result.verdict().name(),
                        Text.count(result.findings().size(), "divergence"),
                        result.qemu(),
                        Text.count(result.programs(), "program"),
                        Text.count(result.instructions(), "instruction"),
                        Text.decimal(result.elapsed().toMillis() / 1e3, 1)));
        text.append(new Table()
                .row("instructions", coverage(result.reach().instructions()))
                .row("exceptions", coverage(result.reach().exceptions()))
                .row("interrupts", coverage(result.reach().interrupts())));
        result.trouble()
                .ifPresent(reason -> text.append("The campaign stopped early: ")
                        .append(reason)
                        .append('\n'));
        return Text.printable(text.toString());
    }

    private static String summary(IsaFinding finding) {
        Divergence.Difference difference = finding.ending().divergence().difference();
        return "%s is %s in QEMU, and %s in the emulator. %s"
                .formatted(
                        difference.field(),
                        Hex.of(difference.reference()),
                        Hex.of(difference.actual()),
                        difference.remark())
                .strip();
    }

    private static String coverage(Map<String, Long> counts) {
        List<String> missed = counts.keySet().stream()
                .filter(name -> counts.getOrDefault(name, 0L) == 0)
                .toList();
        return share(counts) + (missed.isEmpty() ? "" : "; not reached: " + String.join(", ", missed));
    }

    private static String share(Map<String, Long> counts) {
        return counts.values().stream().filter(count -> count > 0).count() + " of " + counts.size();
    }

    public static ObjectNode json(IsaCampaign.Result result) {
        ObjectNode json = JsonReport.begin(result.verdict())
                .put("reference", result.qemu().toString())
                .put("programs", result.programs())
                .put("instructions", result.instructions())
                .put("seconds", result.elapsed().toMillis() / 1e3);
        result.trouble().ifPresent(reason -> json.put("reason", reason));
        ObjectNode traps = json.putObject("traps");
        result.reach().exceptions().forEach(traps::put);
        result.reach().interrupts().forEach(traps::put);
        result.reach().instructions().forEach(json.putObject("coverage")::put);
        ArrayNode findings = json.putArray("findings");
        for (IsaFinding finding : result.findings()) {
            ObjectNode each = findings.addObject()
                    .put("kind", "divergence")
                    .put("severity", "error")
                    .put("summary", summary(finding))
                    .put("case", finding.executable().toString());
            finding.program().stream().map(Snippet::toString).forEach(each.putArray("program")::add);
            each.set("divergence", JsonReport.divergence(finding.ending().divergence()));
        }
        return json;
    }
}
