package tandem.difftest.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class ProcessTreeTest {
    /** Each child holds the pipe to cat open, and a child that survived would write to it. */
    @Test
    void noChildSurvivesThoughItsParentIsForkingAsItIsKilled() throws IOException {
        String script = "echo $$; for i in $(seq 300); do (sleep 20; echo survived) & done; wait";
        BufferedReader output = new ProcessBuilder("sh", "-c", "sh -c \"$0\" | cat", script)
                .start()
                .inputReader();

        ProcessTree.kill(ProcessHandle.of(Long.parseLong(output.readLine())).orElseThrow());

        assertThat(output.lines()).isEmpty();
    }
}
