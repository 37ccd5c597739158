package tandem.difftest.fuzz.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Verdict;

/** Resuming and merging, on a fake target. */
@Tag(Tags.QUICK)
class FolderTest {
    @TempDir
    Path top;

    private FakeCampaign in(String name) {
        return new FakeCampaign(top.resolve(name));
    }

    private FakeCampaign build(String name, int bugFrom) {
        FakeCampaign campaign = in(name);
        campaign.place = new FolderChoice(top.resolve(name), FolderChoice.Kind.USUAL);
        campaign.subject = new Subject("a fake", "here", name);
        campaign.target.bugFrom = bugFrom;
        return campaign;
    }

    private FakeCampaign shard(String number, int bugFrom) {
        FakeCampaign campaign = in(number);
        campaign.shard = Shard.parse(number + "/2");
        campaign.target.bugFrom = bugFrom;
        return campaign;
    }

    @Test
    void aResumedCampaignRunsWhatOneThatNeverStoppedRunsOnAnyNumberOfJobs() {
        FakeCampaign.Ended first = in("resumed").run(400);
        FakeCampaign rest = in("resumed");
        FakeCampaign.Ended resumed = rest.run(900);
        FakeCampaign whole = in("whole");
        whole.jobs = 3;

        assertThat(resumed.state().total().counts())
                .isEqualTo(whole.run(900).state().total().counts());
        assertThat(rest.target.explored).hasSize(500).startsWith(400L);
        assertThat(first.sitting().isResumed()).isFalse();
        assertThat(resumed.notes()).contains("resumed", "had run 400 programs, and added 500");
    }

    static Stream<Settings> otherSettings() {
        return Stream.of(
                new Settings(3, 1, "", "", 0, ""),
                new Settings(1, 2, "", "", 0, ""),
                new Settings(1, 1, "another disk", "", 0, ""),
                new Settings(1, 1, "", "another QEMU", 0, ""),
                new Settings(1, 1, "", "", 1, ""),
                new Settings(1, 1, "", "", 0, "result@1"));
    }

    @ParameterizedTest
    @MethodSource("otherSettings")
    void otherSettingsGetACampaignOfTheirOwn(Settings other) {
        FakeCampaign usual = in("out");
        usual.target.bugFrom = 0;
        usual.run(10);
        FakeCampaign changed = in("out");
        changed.settings = other;

        FakeCampaign.Ended ended = changed.run(10);

        assertThat(changed.target.explored).hasSize(10);
        assertThat(ended.verdict().verdict()).isEqualTo(Verdict.PASS);
        assertThat(changed.run(10).sitting().isResumed()).isTrue();
        assertThat(usual.run(10).names()).containsExactly("n0");
    }

    @Test
    void aNewBuildTriesTheFindingsOfTheLastFirstAndSaysWhichAreFixed() throws IOException {
        build("broken", 5000).run(20);
        FakeCampaign still = build("still", 5000);
        FakeCampaign.Ended stillBroken = still.run(1);
        Files.setLastModifiedTime(top.resolve("broken/campaign.json"), FileTime.fromMillis(0));
        FakeCampaign.Ended fixed = build("fixed", FakeTarget.NO_BUG).run(1);

        assertThat(still.target.replayed).containsExactly(5000);
        assertThat(stillBroken.names()).containsExactly("n5000");
        assertThat(stillBroken.state().earlier())
                .extracting(EarlierFinding::status)
                .containsExactly(EarlierFinding.Status.STILL_FAILS);
        assertThat(fixed.state().earlier())
                .containsExactly(new EarlierFinding("n5000", "too-large", "", EarlierFinding.Status.FIXED));
    }

    @Test
    void anEarlierFindingThatCannotRunIsNotCalledFixed() {
        build("broken", 5000).run(20);
        FakeCampaign next = build("next", FakeTarget.NO_BUG);
        next.target.cannotRun = number -> number < 0;

        assertThat(next.run(1).state().earlier())
                .extracting(EarlierFinding::status)
                .containsExactly(EarlierFinding.Status.UNKNOWN);
    }

    @Test
    void theFindingsOfAnotherKernelAreLeftAlone() {
        build("broken", 5000).run(20);
        FakeCampaign other = build("other", FakeTarget.NO_BUG);
        other.subject = new Subject("a fake", "elsewhere", "other");

        assertThat(other.run(1).state().earlier()).isEmpty();
    }

    @Test
    void aMergeKeepsTheCountsTheSmallestFindingItsRecordingAndEveryShardsNotes() {
        FakeCampaign.Ended one = shard("1", 6000).run(30);
        FakeCampaign second = shard("2", 5000);
        second.target.cannotRun = number -> number == 0;
        FakeCampaign.Ended two = second.run(30);

        FakeCampaign.Ended merged = FakeCampaign.merge(top.resolve("merged"), one.path(), two.path());

        assertThat(one.state().total().counts())
                .isNotEqualTo(two.state().total().counts());
        assertThat(merged.state().total().programs()).isEqualTo(60);
        assertThat(merged.names()).containsExactly("n5000");
        assertThat(top.resolve("merged/findings/n5000.tandem")).hasContent("a recording of 5000");
        assertThat(merged.notes()).contains("no room");
    }

    @Test
    void aMergePassesOnlyWithEveryShardAndItsGoalCovered() {
        Path one = shard("1", FakeTarget.NO_BUG).run(30).path();
        FakeCampaign second = shard("2", FakeTarget.NO_BUG);
        second.target.cannotRun = number -> number > 10;
        Path two = second.run(30).path();
        Path out = top.resolve("merged");

        assertThat(FakeCampaign.merge(out, one).verdict().gaps()).containsExactly("The merge lacks shard 2 of seed 1.");
        assertThat(FakeCampaign.merge(out, one, two).verdict().verdict()).isEqualTo(Verdict.UNDECIDED);
        shard("2", FakeTarget.NO_BUG).run(30);
        assertThat(FakeCampaign.merge(out, one, two).verdict().verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void shardsOfDifferentMachinesDoNotMerge() {
        Path one = shard("1", FakeTarget.NO_BUG).run(1).path();
        FakeCampaign second = shard("2", FakeTarget.NO_BUG);
        second.settings = new Settings(3, 1, "", "", 0, "");
        Path two = second.run(1).path();

        assertThatThrownBy(() -> FakeCampaign.merge(top.resolve("merged"), one, two))
                .hasMessageContaining("another machine");
        assertThat(top.resolve("merged")).doesNotExist();
    }

    @Test
    void aDamagedCampaignIsRefusedWithTheFieldAndLeftAsItIs() throws IOException {
        Path file = in("out").run(1).path().resolve("campaign.json");
        String damaged = Files.readString(file).replace("\"notRun\" : 0", "\"notRun\" : \"few\"");
        Files.writeString(file, damaged);

        assertThatThrownBy(() -> in("out").run(2))
                .hasMessageEndingWith("the field 'parts[0].tally.notRun' must be a number, and is \"few\"");
        assertThat(file).hasContent(damaged);
    }
}
