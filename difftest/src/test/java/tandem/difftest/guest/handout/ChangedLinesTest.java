package tandem.difftest.guest.handout;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.SourceLine;

@Tag(Tags.QUICK)
class ChangedLinesTest {
    private static final String HANDOUT = """
            int grow(int n) {
              check(n);
              size += n;
              return size;
            }
            """;

    private static List<Integer> changedIn(String file, String text) {
        List<String> lines = text.lines().toList();
        ChangedLines changes = new ChangedLines(Map.of("kernel/heap.c", HANDOUT), name -> lines);
        return IntStream.rangeClosed(1, lines.size())
                .filter(line -> changes.contains(new SourceLine("grow", file, line, "")))
                .boxed()
                .toList();
    }

    @Test
    void commentsAndLayoutAreNoChange() {
        assertThat(changedIn("kernel/heap.c", """
                int
                grow( int n )\r
                {   /* it's "new";
                       { */ check(n); // and so is this;
                    size
                        += n; return size; }
                """)).isEmpty();
    }

    @Test
    void aNewStatementIsChangedOnAllItsLines() {
        assertThat(changedIn("kernel/heap.c", HANDOUT.replace("check(n);", "check(n);\nlog(\"// {\",\nn);")))
                .containsExactly(3, 4);
    }

    @Test
    void aDeletedStatementMarksTheNext() {
        assertThat(changedIn("kernel/heap.c", HANDOUT.replace("  check(n);\n", "")))
                .containsExactly(2);
    }

    @Test
    void aFileThatTheHandoutLacksIsAllNew() {
        assertThat(changedIn("kernel/vma.c", HANDOUT)).hasSize(5);
    }
}
