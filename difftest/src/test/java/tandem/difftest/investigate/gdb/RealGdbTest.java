package tandem.difftest.investigate.gdb;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Pte;

@Tag(Tags.QEMU)
@Tag(Tags.GDB)
class RealGdbTest {
    private static final String WHERE = "printf \"at %d\\n\", $index\n";

    private static List<Long> positions(String transcript) {
        return Pattern.compile("(?m)^at (\\d+)$")
                .matcher(transcript)
                .results()
                .map(found -> Long.valueOf(found.group(1)))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aWatchpointOnAPteReverseContinuesToTheStoreThatMappedIt(int harts) throws IOException {
        Sample sample = harts == 1 ? Sample.echo() : Sample.threeHarts();
        JsonNode fault = sample.trap("store_page_fault");
        long after = sample.afterTheLazyPage();
        JsonNode pte = sample.at(after)
                .get("page_table")
                .valueStream()
                .filter(row -> row.get("address").equals(fault.get("tval")))
                .findFirst()
                .orElseThrow()
                .get("location");

        Debuggee debuggee = new Debuggee(sample, after);
        String transcript = debuggee.gdb(
                "info registers priv\nmonitor walk " + fault.get("tval").asText() + "\nwatch *(long *) " + pte.asText()
                        + "\nreverse-continue\n" + WHERE + "backtrace\ncontinue\n" + WHERE);
        debuggee.result().expectExit(0);

        assertThat(transcript).contains("[User", "at " + pte.asText(), "New value = 0\n", "vm_map", "heap_touch");
        long stop = positions(transcript).get(0);
        JsonNode store = sample.window(stop, 1).get(0);
        assertThat(stop).isStrictlyBetween(fault.get("index").asLong(), after);
        assertThat(store.get("physical")).isEqualTo(pte);
        assertThat(Pte.flags(Long.decode(store.get("stored").asText()))).isEqualTo("VRW-U---");
        assertThat(positions(transcript)).containsExactly(stop, stop + 1);
    }

    @Test
    void stepsFollowATrapBothWaysAndHistoryHasTwoEnds() throws IOException {
        Sample sample = Sample.echo();
        long fault = sample.trap("store_page_fault").get("index").asLong();
        Debuggee debuggee = new Debuggee(sample, fault);
        String transcript = debuggee.gdb("stepi\n" + WHERE + "print $scause\nreverse-stepi\n" + WHERE
                + "set $a0 = 77\nset *(char *) $sp = 77\nbreak heap_touch\ncontinue\ndelete\n"
                + "continue\n" + WHERE + "reverse-continue\n" + WHERE);
        debuggee.result().expectExit(0);

        assertThat(positions(transcript)).containsExactly(fault + 1, fault, sample.length(), 0L);
        assertThat(transcript)
                .contains("$1 = 15", "Breakpoint 1, heap_touch", "Could not write register", "Cannot access memory")
                .containsPattern("(?s)(No more reverse-execution history|end of recorded history).*at 0\n");
    }

    @Test
    void aStepBackMovesTheUsersThreadEvenAfterAllWereListed() throws IOException {
        Sample sample = Sample.threeHarts();
        Debuggee debuggee = new Debuggee(sample, sample.length());
        String listAndStepBack = "info threads\nreverse-stepi\n" + WHERE;
        String transcript = debuggee.gdb(IntStream.of(1, 3, 2)
                .mapToObj(thread -> "thread " + thread + "\n" + listAndStepBack.repeat(2))
                .collect(Collectors.joining()));
        debuggee.result().expectExit(0);

        assertThat(transcript).doesNotContain("SIGTRAP");
        assertThat(positions(transcript))
                .extracting(index -> sample.at(index).get("hart").asInt())
                .containsExactly(0, 0, 2, 2, 1, 1);
    }

    @Test
    void hartsAreThreadsThatEachStopAtABreakpoint() throws IOException {
        Debuggee debuggee = new Debuggee(Sample.threeHarts(), 0);
        String transcript = debuggee.gdb("info threads\nbreak *0x80000000\n"
                + "continue\nprintf \"at %d\\n\", $mhartid\n".repeat(3) + "continue\n" + WHERE);
        debuggee.result().expectExit(0);

        assertThat(transcript).contains("hart 2, machine mode");
        assertThat(positions(transcript))
                .containsExactlyInAnyOrder(0L, 1L, 2L, Sample.threeHarts().length());
    }

    @Test
    void aBreakpointInTheChosenProgramStopsInNoOther() throws IOException {
        Debuggee debuggee = new Debuggee(Sample.echo(), 0, "--program=echo", "--timeout=2m");
        String transcript = debuggee.gdb(
                "break *_start\nbreak echo.c:main\ncontinue\ninfo threads\ncontinue\nprint argv[0]\ncontinue\n"
                        + WHERE);
        debuggee.result().expectExit(0);
        assertThat(transcript).contains("user mode, in echo", "Breakpoint 2, main (", "\"echo\"");
        assertThat(positions(transcript)).containsExactly(Sample.echo().length());
    }
}
