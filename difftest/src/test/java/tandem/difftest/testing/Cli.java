package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import tandem.difftest.cli.Main;

/** Runs a command of Tandem's in this JVM. */
public record Cli(int exit, String out, String err) {
    private static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    public static Cli run(Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        List<String> words = Arrays.stream(arguments).map(String::valueOf).toList();
        int exit = Main.run(words, new PrintWriter(out), new PrintWriter(err));
        return new Cli(exit, out.toString(), err.toString());
    }

    public Cli expectExit(int expected) {
        assertThat(exit)
                .as("the exit code of a command that printed:%n%s%n%s", out, err)
                .isEqualTo(expected);
        return this;
    }

    /** Standard output, which must be one JSON object and nothing else. */
    public JsonNode json() {
        try {
            return JSON.readTree(out);
        } catch (JsonProcessingException e) {
            throw new AssertionError("standard output is not JSON:\n" + out, e);
        }
    }
}
