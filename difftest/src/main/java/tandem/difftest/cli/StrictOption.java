package tandem.difftest.cli;

import picocli.CommandLine.Option;
import tandem.difftest.fuzz.campaign.Folder;
import tandem.difftest.fuzz.report.CampaignPage;
import tandem.difftest.fuzz.report.FuzzJson;
import tandem.difftest.fuzz.report.FuzzText;
import tandem.difftest.fuzz.report.Judgement;

/** The flag that says whether the fuzzer's warnings fail, and the ending that follows from it. */
final class StrictOption {
    @Option(names = "--strict", description = "Fail on warnings too.")
    boolean isStrict;

    /** Writes a campaign's page, prints its result, and gives the exit code. */
    int report(Folder folder, Common common) {
        Judgement judgement = Judgement.of(folder.summary(), isStrict);
        CampaignPage.write(folder, judgement);
        common.print(() -> FuzzJson.of(folder, judgement), () -> FuzzText.of(folder, judgement));
        return Exit.of(judgement.verdict()).code();
    }
}
