package tandem.difftest.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;

@Tag(Tags.QEMU)
class PageTest {
    @TempDir
    Path folder;

    private Path page() {
        return folder.resolve("page.html");
    }

    private String written(int exit, Object... arguments) throws IOException {
        Cli.run(Stream.concat(Stream.of(arguments), Stream.of("--html", page())).toArray())
                .expectExit(exit);
        return Files.readString(page());
    }

    /** The text of the cells of each row that has this class. */
    private static List<List<String>> rows(String html, String className) {
        return Pattern.compile("<tr class=\"" + className + "\".*?</tr>")
                .matcher(html)
                .results()
                .map(row -> List.of(row.group()
                        .replace("</td>", "\t")
                        .replaceAll("<.*?>", "")
                        .split("\t")))
                .toList();
    }

    @Test
    @Tag(Tags.BROWSER)
    void chromiumShowsTheDifferenceAndTheLazyPageAndKeepsGuestTextAsText() throws IOException {
        Sample hostile = Sample.hostile();
        long lastCall = hostile.traps().stream()
                .filter(trap -> trap.get("cause").asText().equals("user_ecall"))
                .mapToLong(trap -> trap.get("index").asLong())
                .max()
                .orElseThrow();
        written(1, "check", hostile.file(), "--inject", "csr@" + lastCall);
        String dom = Chromium.load(page());

        assertThat(dom).contains("<title>tandem check: fail</title>", "<mark>", "<rect", "<output>1 of 1 arrived");
        assertThat(rows(dom, "lazy").get(0))
                .contains(hostile.trap("store_page_fault").get("tval").asText(), "VRW-U-AD");
        assertThat(dom)
                .contains("&lt;img src=x&gt;\\x1b[31m", "&lt;/pre&gt;&lt;img src=y&gt;", "&lt;img src=z&gt;")
                .doesNotContain("<img", "\033", "http:", "https:", "url(");
    }

    @Test
    void onlyWhatTheReferenceReportedIsShownAsItsValue() throws IOException {
        String html = written(1, "diff", "--qemu", Qemus.any(), "--memory", Qemus.SMALL_MEMORY, "--inject", "result@0");
        assertThat(rows(html, "different")).contains(List.of("t0", Hex.padded(Board.ROM), Hex.padded(Board.ROM ^ 1)));
        assertThat(rows(html, "matched_earlier"))
                .hasSize(30)
                .allMatch(row -> row.get(1).equals("matched earlier"));
        assertThat(rows(html, "unknown")).contains(List.of("satp", "not known", Hex.padded(0)));
    }

    @Test
    void nothingCountsAsMatchedWhileADigestIsOutstanding() throws IOException {
        String html = written(1, "check", Sample.echo().file(), "--inject", "store@100");
        assertThat(rows(html, "different")).isNotEmpty();
        assertThat(rows(html, "matched_earlier")).isEmpty();
    }

    @Test
    void bisectShowsTheExactInstructionAndItsOrigins() throws IOException {
        long fault = Sample.echo().trap("store_page_fault").get("index").asLong();
        String html = written(1, "bisect", Sample.echo().file(), "--qemu", Qemus.any(), "--inject", "store@" + fault);
        assertThat(html).contains("Where its inputs came from", "store_page_fault <b>1</b>");
        assertThat(rows(html, "different")).extracting(row -> row.get(0)).contains("stored value");
    }

    @Test
    void aPanicHasItsBacktraceAndAFaultThatBroughtNoPage() throws IOException {
        String html = written(4, "diff", "--qemu", Qemus.any(), "--variant", "no-handler", "--cmd", "echo hi");
        assertThat(html)
                .contains(
                        "badge panic",
                        "Backtrace of hart 0",
                        "<b>0 pages</b> after 1 page fault",
                        "did not map a page");
        assertThat(rows(html, "lazy")).isEmpty();
    }

    @Test
    void eachOfSeveralTracesHasASectionEvenIfItCannotBeRead() throws IOException {
        Path empty = Files.createFile(folder.resolve("empty"));
        String html = written(
                2, "check", Sample.echo().file(), empty, Sample.threeHarts().file());
        assertThat(Pattern.compile("<article id=\"run-\\d\" class=\"(\\w+)\"")
                        .matcher(html)
                        .results())
                .extracting(found -> found.group(1))
                .containsExactly("pass", "undecided", "pass");
        assertThat(html).contains("the file is empty", "Hart 2, in");
        assertThat(rows(html, "lazy")).hasSize(2);
    }

    @Test
    void thePageReplacesNeitherAnInputNorAnotherOutput() {
        Path trace = Sample.echo().file();
        assertThat(Cli.run("check", trace, "--html", trace).expectExit(2).err()).contains("is an input");
        assertThat(Cli.run("diff", "--record", page(), "--html", page())
                        .expectExit(2)
                        .err())
                .contains("two outputs");
        assertThat(page()).doesNotExist();
    }
}
