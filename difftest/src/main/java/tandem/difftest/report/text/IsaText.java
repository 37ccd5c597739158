package tandem.difftest.report.text;

import java.util.List;
import java.util.Map;
import tandem.difftest.fuzz.targets.isa.IsaCampaign;
import tandem.difftest.fuzz.targets.isa.IsaFinding;
import tandem.difftest.io.Text;

/** A campaign on the instruction set, under way or done. */
public final class IsaText {
    private IsaText() {}

    public static String status(IsaCampaign.Result result) {
        return "%s, %s a second, %s of the instructions, %s"
                .formatted(
                        Text.count(result.programs(), "program"),
                        Text.count(result.programs()
                                * 1000
                                / Math.max(1, result.elapsed().toMillis())),
                        share(result.coverage().instructions()),
                        Text.count(result.findings().size(), "finding"));
    }

    public static String of(IsaCampaign.Result result) {
        StringBuilder text = new StringBuilder();
        for (IsaFinding finding : result.findings()) {
            text.append("error: ").append(finding.summary()).append('\n');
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
                .row("instructions", coverage(result.coverage().instructions()))
                .row("exceptions", coverage(result.coverage().exceptions()))
                .row("interrupts", coverage(result.coverage().interrupts())));
        result.trouble()
                .ifPresent(reason -> text.append("The campaign stopped early: ")
                        .append(reason)
                        .append('\n'));
        return Text.printable(text.toString());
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
}
