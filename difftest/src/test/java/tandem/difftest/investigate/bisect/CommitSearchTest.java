package tandem.difftest.investigate.bisect;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.investigate.bisect.CommitSearch.Revision;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class CommitSearchTest {
    @ParameterizedTest
    @ValueSource(strings = {"first bad", "first 'bad'", "possible first bad", "possible first 'bad'"})
    void theCulpritIsReadInTheWordsOfOldAndNewVersionsOfGit(String words) {
        String unfinished = "# bad: [beef] Add a cache\n# good: [cafe] Start\n";

        assertThat(CommitSearch.culpritsIn(unfinished)).isEmpty();
        assertThat(CommitSearch.culpritsIn(unfinished + "# " + words + " commit: [beef] Add a cache\n"))
                .containsExactly(new Revision("beef", "Add a cache"));
    }
}
