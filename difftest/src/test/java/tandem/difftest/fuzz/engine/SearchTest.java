package tandem.difftest.fuzz.engine;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;

/** What the engine makes of a target's results, QEMU's answers and the time, on a fake target. */
@Tag(Tags.QUICK)
class SearchTest {
    private static final Duration MOMENT = Duration.ofMillis(300);

    private FakeCampaign campaign;
    private FakeTarget target;

    @BeforeEach
    void prepare(@TempDir Path folder) {
        campaign = new FakeCampaign(folder);
        target = campaign.target;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 20})
    void aCorrectSubjectPassesAfterExactlyTheProgramsAskedFor(int batch) {
        target.batch = batch;
        campaign.jobs = 2;

        assertThat(campaign.run(50).verdict().verdict()).isEqualTo(Verdict.PASS);
        assertThat(target.explored)
                .containsExactlyInAnyOrderElementsOf(
                        LongStream.range(0, 50).boxed().toList());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 20})
    void aFaultIsShrunkToItsSmallestCaseAndFoundOnce(int batch) {
        target.batch = batch;
        target.bugFrom = 7777;

        FakeCampaign.Ended ended = campaign.run(100);

        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.FAIL);
        assertThat(ended.names()).containsExactly("n7777");
        assertThat(ended.path().resolve("findings/n7777.json")).exists();
    }

    @Test
    void aCaseThatNeverRanIsNotCountedAndAnotherTakesItsPlace() {
        target.cannotRun = number -> number == 3;

        FakeCampaign.Ended ended = campaign.run(20);

        assertThat(ended.state().total().programs()).isEqualTo(20);
        assertThat(target.explored).hasSize(21);
        assertThat(ended.notes()).contains("could not be run: no room");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4})
    void aCampaignWhoseCasesOftenCannotRunDoesNotPass(int oneIn) {
        target.cannotRun = number -> number % oneIn == 0;

        FakeCampaign.Ended ended = campaign.run(100);

        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.UNDECIDED);
        assertThat(ended.notes()).contains("cut short", "no room");
    }

    @Test
    void whenTimeRunsOutBeforeTheMinimumThereIsNoPassAndTheNextRunGoesOn() {
        target.minimum = 10;
        target.stalls = number -> number >= 5;

        FakeCampaign.Ended ended = campaign.runFor(MOMENT);

        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.UNDECIDED);
        assertThat(ended.notes()).contains("Time ran out after", "a minimum of 10");
        assertThat(ended.state().total().drawn()).isLessThanOrEqualTo(5);

        target.stalls = number -> false;
        campaign.time = Optional.empty();
        campaign.run(10);
        target.stalls = number -> true;

        assertThat(campaign.runFor(MOMENT).verdict().verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void programsThatWereAllToRunInLockstepDoNotPassWithoutThat() {
        campaign.settings = new Settings(1, 1, "", "", 1, "");
        campaign.lockstepShare = 1;

        assertThat(campaign.runFor(MOMENT).verdict().verdict()).isEqualTo(Verdict.UNDECIDED);
    }

    @Test
    void everyTargetGetsATurnAndMustReachItsOwnMinimum() {
        FakeTarget second = new FakeTarget("second");
        campaign.targets.add(second);
        campaign.run(5);
        second.minimum = 6;
        second.stalls = number -> true;
        target.stalls = number -> true;

        FakeCampaign.Ended ended = campaign.runFor(MOMENT);

        assertThat(ended.verdict().gaps()).singleElement().asString().contains("5 second programs");
    }

    @Test
    void failFastStopsAtAFindingAndLeavesLaterTargetsAlone() {
        FakeTarget second = new FakeTarget("second");
        campaign.targets.add(second);
        campaign.failsFast = true;
        target.bugFrom = 5000;

        assertThat(campaign.run(1000).state().total().programs()).isLessThan(50);
        assertThat(second.explored).isEmpty();
    }

    @Test
    void aFindingThatQemuRefutesNeitherFailsNorPassesNorStopsTheSearch() {
        campaign.failsFast = true;
        target.bugFrom = 5000;
        target.qemu = fault -> new Answer.OtherOutcome<>(Confirmation.REFUTED);

        FakeCampaign.Ended ended = campaign.run(30);

        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.UNDECIDED);
        assertThat(ended.state().total().programs()).isEqualTo(30);
        assertThat(ended.notes()).contains("not seen on QEMU");
    }

    @Test
    void aFindingThatQemuRefutedHidesNoOther() {
        FindingSet findings = new FindingSet();
        Finding finding = new Finding(new FakeTarget.TooLarge(5), 0, Confirmation.PENDING);
        findings.add(finding);
        assertThat(findings.explains(new FakeTarget.TooLarge(6))).isTrue();

        findings.settle(finding, new Answer.OtherOutcome<>(Confirmation.REFUTED));

        assertThat(findings.explains(new FakeTarget.TooLarge(6))).isFalse();
        assertThat(findings.explains(new FakeTarget.TooLarge(5))).isTrue();
    }

    @Test
    void aDivergenceDuringAConfirmationIsAFindingOfItsOwn() {
        target.bugFrom = 5000;
        target.qemu = fault -> new Answer.Diverged<>(new FakeTarget.TooLarge(-1));

        FakeCampaign.Ended ended = campaign.run(10);

        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.FAIL);
        assertThat(ended.names()).containsExactly("n-1");
        assertThat(ended.notes()).contains("diverged before it showed");
    }

    @Test
    void aFindingThatQemuCouldNotBeAskedAboutFailsAndIsConfirmedByTheNextRun() {
        Function<FakeTarget.TooLarge, Answer<FakeTarget.TooLarge>> working = target.qemu;
        target.bugFrom = 5000;
        target.qemu = fault -> {
            throw new UndecidedException("QEMU died");
        };
        FuzzVerdict first = campaign.run(10).verdict();
        target.qemu = working;

        assertThat(first.verdict()).isEqualTo(Verdict.FAIL);
        assertThat(first.reported()).extracting(Finding::confirmation).containsExactly(Confirmation.PENDING);
        assertThat(campaign.run(10).verdict().reported())
                .extracting(Finding::confirmation)
                .containsExactly(Confirmation.PLAIN);
    }
}
