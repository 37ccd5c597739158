package tandem.difftest.guest.handout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;
import tandem.emulator.BadInputException;

@Tag(Tags.GIT)
class HandoutTest {
    /** {@code commit AUTHOR YEAR TEXT} commits a kernel whose one source file holds that text. */
    private static final String PRELUDE = """
            cd "$1"
            git init -q
            mkdir -p "$2/kernel"
            tree=$2
            commit() {
              echo "$3" >"$tree/kernel/vm.c"
              git add -A
              git -c user.name="$1" -c user.email="$1@example.org" commit -q --date "$2-02-01T00:00:00Z" -m "$3"
            }
            """;

    private static final String COURSE = """
            commit professor 2012 x86
            touch grade-lab-cow; commit assistant 2020 lab
            commit professor 2020 corrected
            """;

    @TempDir
    Path top;

    private Path repository(String tree, String script) {
        Shell.run(PRELUDE + script, top, tree).expectExit(0);
        return top.resolve(tree);
    }

    private static String vmOf(Handout handout) {
        return handout.kernelSources().get("kernel/vm.c").strip();
    }

    @Test
    void theLastCommitByAnAuthorOfXv6IsChosenAndNamed() {
        HandoutSearch search =
                HandoutSearch.inHistoryOf(repository(".", COURSE + "commit student 2021 try; commit laptop 2023 done"));

        assertThat(vmOf(search.handout().orElseThrow())).isEqualTo("corrected");
        assertThat(search.explanation()).contains("(\"corrected\")", "an author of xv6", "--handout");
    }

    @Test
    void workThatIsNotCommittedIsComparedWithHead() {
        HandoutSearch search = HandoutSearch.inHistoryOf(repository(".", COURSE + "echo mine >kernel/vm.c"));

        assertThat(vmOf(search.handout().orElseThrow())).isEqualTo("corrected");
    }

    @Test
    void inACopiedTreeTheCommitThatAddedTheGradingScriptIsChosen() {
        Path tree = repository("labs/xv6", """
                commit student 2021 util
                touch labs/xv6/grade-lab-cow; commit student 2021 copied
                commit student 2021 done
                """);

        assertThat(vmOf(HandoutSearch.inHistoryOf(tree).handout().orElseThrow()))
                .isEqualTo("copied");
    }

    @Test
    void aHistoryThatBeginsWithTheSolutionHasNoHandout() {
        HandoutSearch search = HandoutSearch.inHistoryOf(repository(".", "commit student 2021 done"));

        assertThat(search.handout()).isEmpty();
        assertThat(search.explanation()).contains("has not changed since", "--handout");
    }

    @Test
    void anEmptyOrDamagedRepositoryHasNoHandout() {
        assertThat(HandoutSearch.inHistoryOf(repository(".", "")).explanation()).contains("has not been committed");
        assertThat(HandoutSearch.inHistoryOf(repository(".", COURSE + "echo junk >.git/HEAD"))
                        .explanation())
                .contains("git could not read");
    }

    @Test
    void aRevisionIsNamedAsGitWouldNameItEvenInALinkedWorktree() {
        repository(
                ".",
                COURSE + "git tag start; git pack-refs --all; commit student 2021 done; git worktree add -q linked");
        Optional<Path> tree = Optional.of(top.resolve("linked"));

        assertThat(vmOf(Handout.named("start~1", tree))).isEqualTo("lab");
        assertThat(vmOf(Handout.named("HEAD", tree))).isEqualTo("done");
        for (String wrong : List.of("nothing", "--all")) {
            assertThatThrownBy(() -> Handout.named(wrong, tree))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContainingAll("no such folder", "no such revision");
        }
    }

    @Test
    void aFolderMustHoldAKernel() {
        assertThatThrownBy(() -> Handout.named(top.toString(), Optional.empty()))
                .hasMessageContaining("no C files");
    }

    @Test
    void nothingThatTheRepositoryConfiguresIsRunAndNothingInItChanges() {
        Path tree = repository("tree", COURSE + """
                commit student 2021 done
                printf '#!/bin/sh\\ntouch "%s/ran"\\n' "$1" >trap; chmod +x trap
                for key in core.fsmonitor core.pager core.alternateRefsCommand diff.external diff.x.textconv \\
                    filter.x.smudge filter.x.clean gpg.program; do
                  git config "$key" "$1/trap"
                done
                for hook in post-index-change post-checkout reference-transaction; do cp trap ".git/hooks/$hook"; done
                echo '* diff=x filter=x' >.gitattributes
                git status >/dev/null
                rm ran # which shows that a plain git does run it
                echo 'git would stop at this line' >>.git/config
                """);
        String listing = "cd \"$1\"; find . -type f | sort | xargs cksum";
        String before = Shell.run(listing, top).out();

        assertThat(vmOf(HandoutSearch.inHistoryOf(tree).handout().orElseThrow()))
                .isEqualTo("corrected");
        assertThat(vmOf(Handout.named("HEAD~1", Optional.of(tree)))).isEqualTo("corrected");

        assertThat(Shell.run(listing, top).out()).isEqualTo(before).contains("vm.c");
    }
}
