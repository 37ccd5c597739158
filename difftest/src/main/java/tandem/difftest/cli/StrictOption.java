package tandem.difftest.cli;

import picocli.CommandLine.Option;
import tandem.difftest.fuzz.targets.memory.CampaignFolder;
import tandem.difftest.fuzz.targets.memory.CampaignSummary;
import tandem.difftest.fuzz.targets.memory.FuzzVerdict;
import tandem.difftest.fuzz.targets.memory.ShardMerge;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.html.CampaignPage;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;

/** The flags that say how much of what the fuzzer saw counts, and the ending that follows from them. */
final class StrictOption {
    @Option(names = "--strict", description = "Fail on warnings too.")
    boolean isStrict;

    @Option(names = "--harmless-races", description = "Also note the races that did no harm.")
    boolean showsHazards;

    /** Writes a campaign's page, prints its result, and gives the exit code. */
    int report(CampaignFolder folder, Guest guest, CommonOptions common) {
        return report(folder, guest, FuzzVerdict.of(folder.summary(), isStrict), common);
    }

    /** The same for a campaign that could not go on. */
    int reportCutShort(CampaignFolder folder, Guest guest, String cause, CommonOptions common) {
        return report(folder, guest, FuzzVerdict.of(folder.summary(), isStrict).cutShort(cause), common);
    }

    /** The same for a merge, which cannot pass without one of its shards. */
    int reportMerge(CampaignFolder folder, CommonOptions common) {
        CampaignSummary merged = folder.summary();
        return report(
                folder,
                new Guest(folder.kernel(), new byte[0]),
                FuzzVerdict.of(merged.findings(), merged.notes(), ShardMerge.isWhole(merged), isStrict),
                common);
    }

    private int report(CampaignFolder folder, Guest guest, FuzzVerdict ofPrograms, CommonOptions common) {
        FuzzVerdict fuzzVerdict = ofPrograms.with(folder.races(), showsHazards);
        CampaignPage.write(folder, guest, fuzzVerdict);
        common.print(() -> FuzzJson.of(folder, fuzzVerdict), () -> FuzzText.of(folder, fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }
}
