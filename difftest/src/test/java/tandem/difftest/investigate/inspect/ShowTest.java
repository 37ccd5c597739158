package tandem.difftest.investigate.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.Text;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class ShowTest {
    private final Sample echo = Sample.echo();

    private static List<JsonNode> leaves(JsonNode shown, JsonNode address) {
        return shown.get("page_table")
                .valueStream()
                .filter(row ->
                        row.get("level").asInt() == 0 && row.get("address").equals(address))
                .toList();
    }

    @Test
    void aLazyPageIsMissingAtItsFaultAndDirtyAfterTheRetry() {
        JsonNode fault = echo.trap("store_page_fault");
        JsonNode before = echo.at(fault.get("index").asLong());
        assertThat(before.get("pc")).isEqualTo(fault.get("pc")).isEqualTo(before.at("/code/0/pc"));
        assertThat(before.get("privilege").asText()).isEqualTo("user");
        assertThat(leaves(before, fault.get("tval"))).isEmpty();
        assertThat(echo.at(fault.get("index").asLong() + 1).at("/csrs/stval")).isEqualTo(fault.get("tval"));
        assertThat(leaves(echo.at(echo.afterTheLazyPage()), fault.get("tval")))
                .extracting(row -> row.get("flags").asText())
                .containsExactly("VRW-U-AD");
    }

    @Test
    void theStartIsTheBootRomAndTheDefaultIsTheEnd() {
        assertThat(Cli.run("show", echo.file(), "--at", 0).expectExit(0).out())
                .contains("> 0x1000  auipc t0", "machine mode", "paging is off");
        assertThat(Cli.run("show", echo.file()).expectExit(0).out())
                .startsWith("At the end, after " + Text.count(echo.length()));
    }

    @Test
    void theListHasTheTrapsThatTheRunCounted() {
        Sample sample = Sample.threeHarts();
        List<JsonNode> traps = sample.traps();
        assertThat(traps).isNotEmpty();
        sample.outcome()
                .get("traps")
                .forEachEntry((cause, count) -> assertThat(traps)
                        .filteredOn(trap -> trap.get("cause").asText().equals(cause))
                        .hasSize(count.asInt()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"supervisor_external_interrupt", "store_page_fault"})
    void windowsThatMeetAtATrapAddUpToTheWhole(String cause) {
        JsonNode trap = echo.trap(cause);
        long index = trap.get("index").asLong();
        List<JsonNode> whole = echo.window(index - 5, 10);
        assertThat(whole)
                .hasSize(11)
                .element(cause.endsWith("interrupt") ? 5 : 6)
                .isEqualTo(trap);
        assertThat(Stream.concat(echo.window(index - 5, 5).stream(), echo.window(index, 5).stream()))
                .containsExactlyElementsOf(whole);
    }

    @Test
    void anIndexPastTheEndIsRefusedWithTheLength() {
        assertThat(Cli.run("show", echo.file(), "--at", echo.length() + 1)
                        .expectExit(2)
                        .err())
                .contains("past the end", Text.count(echo.length(), "instruction"));
    }

    @ParameterizedTest
    @CsvSource({
        "--at=-1, --at takes a number",
        "--at 99999999999999999999, --at takes a number",
        "--traps --count x, --count takes a number",
        "--count 5, needs --traps or --jsonl",
        "--jsonl --traps, an output of its own",
        "--hart 1, there is no hart 1"
    })
    void badFlagsAreNamed(String flags, String complaint) {
        Stream<Object> words = Stream.concat(Stream.of("show", echo.file()), Stream.of(flags.split(" ")));
        assertThat(Cli.run(words.toArray()).expectExit(2).err()).contains(complaint);
    }

    @Test
    void aStateThatOnlyALaterDigestRefutesDoesNotPass() {
        JsonNode json = Cli.run("show", echo.file(), "--at", 200, "--inject", "store@100", "--json")
                .expectExit(1)
                .json();
        assertThat(json.get("index").asLong()).isEqualTo(200);
        assertThat(json.has("divergence")).isTrue();
    }

    @Test
    void aSymbolCannotControlTheTerminal() {
        Sample hostile = Sample.hostile();
        long entry = hostile.trap("user_ecall").get("index").asLong() + 1;
        assertThat(Cli.run("show", hostile.file(), "--at", Text.count(entry))
                        .expectExit(0)
                        .out())
                .contains(Text.printable(Sample.HOSTILE_SYMBOL))
                .doesNotContain("\033");
    }
}
