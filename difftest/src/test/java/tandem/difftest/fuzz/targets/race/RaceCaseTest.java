package tandem.difftest.fuzz.targets.race;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Privilege;

/** What is made of a race's case file, and of QEMU's run of it. */
@Tag(Tags.QUICK)
class RaceCaseTest {
    private static final Path CASE = Path.of("src/test/fixtures/44a0477/race-case.json");
    private static final Backtrace NOWHERE = new Backtrace(0, Privilege.SUPERVISOR, List.of());

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "/harts                       | \"three\"         | 'harts' must be a number, and is \"three\"",
                "/harts                       | 1.5               | 'harts' must be a number",
                "/harts                       | 99                | 'harts' must be from",
                "/harts                       | 99999999999       | 'harts'",
                "/schedule                    |                   | 'schedule' is missing",
                "/schedule                    | null              | 'schedule' cannot be null",
                "/schedule                    | []                | 'schedule' must be an object",
                "/schedule/first              | 7                 | 'schedule.first' must be the number of a process",
                "/schedule/switches           | [null]            | 'schedule.switches[0]' cannot be null",
                "/schedule/switches/0/point   |                   | 'schedule.switches[0].point' is missing",
                "/schedule/switches/0/to      | -1                | 'schedule.switches[0].to' must be",
                "/program/processes           | 5                 | 'program.processes' must be a list",
                "/program/processes           | [[]]              | 'program.processes' must be two or three",
                "/program/processes | [[{\"kind\": \"fly\", \"argument\": 0}], []] | [0][0].kind' must be one of",
                "/program/processes | [[{\"kind\": \"dup\", \"argument\": 9}], []] | [0][0]' is wrong: dup takes no",
            })
    void aDamagedCaseIsRefusedInOurWordsWithItsField(String field, String value, String message, @TempDir Path folder)
            throws IOException {
        ObjectMapper mapper = new ObjectMapper();
        JsonNode json = mapper.readTree(CASE.toFile());
        int slash = field.lastIndexOf('/');
        ObjectNode parent = (ObjectNode) json.at(field.substring(0, slash));
        parent.remove(field.substring(slash + 1));
        if (value != null) {
            parent.set(field.substring(slash + 1), mapper.readTree(value));
        }
        Path file = Files.writeString(folder.resolve("case.json"), json.toString());

        assertThat(Cli.run("fuzz", "replay", file).expectExit(2).err())
                .contains(file.toString(), message)
                .doesNotContain("tandem.difftest", "java.", "jackson");
    }

    private static Answer<RaceFault> answerTo(Harm expected, Ending ending, Optional<Harm> seen) {
        RaceFault race = RaceFault.of(RaceCase.read(CASE), expected, List.of(), Optional.empty());
        Outcome outcome = new Outcome(
                ending, Optional.empty(), 0, Duration.ZERO, "", Map.of(), Optional.empty(), List.of(), List.of());
        return RaceOnQemu.answerOf(race, outcome, seen, 1);
    }

    @Test
    void onlyTheSameHarmConfirmsARace() {
        Harm panic = Harm.ofPanic("kfree 0x1000", NOWHERE);
        Function<Harm, Answer<RaceFault>> answer =
                seen -> answerTo(panic, new Ending.Finished(), Optional.ofNullable(seen));

        assertThat(answer.apply(Harm.ofPanic("kfree 0x2000", NOWHERE))).isInstanceOf(Answer.SameFault.class);
        assertThat(Stream.of(Harm.ofPanic("acquire", NOWHERE), Harm.of(Harm.LEAK, "", List.of()), null)
                        .map(answer))
                .allMatch(Answer.OtherOutcome.class::isInstance);
    }

    @Test
    void aDivergenceOnTheWayIsReportedAsOne() {
        Harm leak = Harm.of(Harm.LEAK, "", List.of());
        Divergence divergence = new Divergence(
                5,
                0,
                Privilege.SUPERVISOR,
                CodeLocation.unnamed(0),
                new Divergence.Difference(Divergence.Kind.REGISTER, "a0", 1, 2));

        assertThat(answerTo(leak, new Ending.Diverged(divergence, null), Optional.of(leak)))
                .isInstanceOfSatisfying(
                        Answer.Diverged.class,
                        answer -> assertThat(((Fault) answer.divergence()).summary())
                                .contains("a0 differs"));
    }
}
