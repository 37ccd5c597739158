package tandem.difftest.cli;

import picocli.CommandLine.Option;
import tandem.difftest.fuzz.memory.CampaignFolder;
import tandem.difftest.fuzz.memory.FuzzVerdict;
import tandem.difftest.report.html.CampaignPage;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;

/** The flag that says whether the fuzzer's warnings fail, and the ending that follows from it. */
final class StrictOption {
    @Option(names = "--strict", description = "Fail on warnings too.")
    boolean isStrict;

    /** Writes a campaign's page, prints its result, and gives the exit code. */
    int report(CampaignFolder folder, CommonOptions common) {
        FuzzVerdict fuzzVerdict = FuzzVerdict.of(folder.summary(), isStrict);
        CampaignPage.write(folder, fuzzVerdict);
        common.print(() -> FuzzJson.of(folder, fuzzVerdict), () -> FuzzText.of(folder, fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }
}
