package tandem.difftest.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Cleanup;
import tandem.difftest.io.Text;

/** The flags that every command takes, and the printing that follows from them. */
final class CommonOptions {
    @Spec(Spec.Target.MIXEE)
    CommandSpec spec;

    @Option(names = "--timeout", paramLabel = "TIME", description = "Give up, undecided, after this long: 90s, 10m.")
    @Nullable
    Duration timeout;

    @Option(names = "--json", description = "Print one JSON object, and nothing else.")
    boolean json;

    @Option(names = "--verbose", description = "Show a stack trace with an error.")
    boolean verbose;

    private final List<String> notices = new ArrayList<>();

    /** Says this on standard error at once, and among the notes of the JSON. */
    void notice(String sentence) {
        notices.add(sentence);
        err().println("tandem: " + Text.printable(sentence));
    }

    PrintWriter out() {
        return spec.commandLine().getOut();
    }

    PrintWriter err() {
        return spec.commandLine().getErr();
    }

    /** The time limit, without a progress bar. */
    RunControl quietly() {
        return new RunControl(Optional.ofNullable(timeout), (instructions, line) -> {});
    }

    /** Does {@code work} within the time limit, with a progress bar if it is long and there is a terminal. */
    <T> T withProgress(Function<RunControl, T> work) {
        try (ProgressLine progress = new ProgressLine()) {
            return work.apply(new RunControl(Optional.ofNullable(timeout), progress));
        }
    }

    /** Prints the result in the form that was asked for. After Ctrl-C there is none worth printing. */
    void print(Supplier<? extends JsonNode> asJson, Supplier<String> asText) {
        if (!Cleanup.isEnding()) {
            out().print(json ? withNotices(asJson.get()).toPrettyString() + "\n" : asText.get());
        }
    }

    private JsonNode withNotices(JsonNode result) {
        notices.forEach(notice -> result.withArrayProperty("notes").add(notice));
        return result;
    }
}
