package tandem.difftest.cli;

import java.util.Optional;
import picocli.CommandLine.Option;
import tandem.difftest.fuzz.engine.CampaignFolder;
import tandem.difftest.fuzz.engine.FuzzVerdict;
import tandem.difftest.fuzz.engine.Sitting;
import tandem.difftest.guest.Guest;
import tandem.difftest.report.html.CampaignPage;
import tandem.difftest.report.json.FuzzJson;
import tandem.difftest.report.text.FuzzText;

/** The flags that say how much of what the fuzzer saw counts, and the ending that follows from them. */
final class FuzzReportOptions {
    @Option(names = "--strict", description = "Fail on warnings too.")
    boolean isStrict;

    @Option(names = "--harmless-races", description = "Also note the races that did no harm.")
    boolean showsHazards;

    FuzzVerdict verdict(CampaignFolder folder, Sitting sitting) {
        return FuzzVerdict.of(folder.state(), sitting, isStrict, showsHazards);
    }

    /** Writes a campaign's page, prints its result, and gives the exit code. The guest is what it tested, if any. */
    int report(CampaignFolder folder, Optional<Guest> guest, Sitting sitting, CommonOptions common) {
        FuzzVerdict fuzzVerdict = verdict(folder, sitting);
        CampaignPage.write(folder, guest, fuzzVerdict);
        common.print(
                () -> FuzzJson.of(folder, fuzzVerdict, sitting.isResumed()), () -> FuzzText.of(folder, fuzzVerdict));
        return ExitCode.of(fuzzVerdict.verdict()).code();
    }
}
