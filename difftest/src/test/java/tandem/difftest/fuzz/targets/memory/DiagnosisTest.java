package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.inspect.ReplayCursor;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Register;

/** A finding leads to its line, shares it with other symptoms, and opens there in a debugger. */
@Tag(Tags.QEMU)
class DiagnosisTest {
    private static final String SPAN = "{op: sbrk, by: 8192}, {op: read-file, at: heap + 0xff8, size: 16}";

    @TempDir
    Path folder;

    private Cli replay(String variant, String program, Object... more) throws IOException {
        String json =
                program.replaceAll("(\\w+): ([^,}\\[]+)", "\"$1\": \"$2\"").replaceAll("\"(\\d+)\"", "$1");
        Path file = Files.writeString(folder.resolve("case.json"), "{\"version\": 2, \"program\": [" + json + "]}");
        Stream<Object> flags =
                Stream.of("fuzz", "replay", file, "--variant", variant, "--strict", "--qemu", Qemus.any(), "--json");
        return Cli.run(Stream.concat(flags, Stream.of(more)).toArray()).expectExit(1);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "span       | copy            | vm_lookup returned 0 | " + SPAN,
                "heap-stack | is_in_heap      | Without moving sp | {op: sbrk, by: 8192}, {op: sp, at: end},"
                        + " {op: load, at: heap, size: 1}",
                "negative   | heap_move_break | sets the size | {op: sbrk, by: -0x100000}",
                "dirty-page | translate       | dirty-page | {op: sbrk, by: 4096}, {op: read-file, at: heap, size: 1}",
                "prefault   | heap_touch      | PTE was last written | {op: sbrk, by: 8192},"
                        + " {op: load, at: heap, size: 1}",
                "far        | translate       | takes a fault | {op: sbrk, by: 0x800000},"
                        + " {op: fstat, at: heap + 0x400000}",
            })
    void eachKindOfEvidenceLeadsToTheFunctionThatWasChanged(String bug, String function, String reason, String program)
            throws IOException {
        JsonNode place = replay("bug-" + bug, program).json().at("/findings/0/place");

        assertThat(place.path("function").asText()).isEqualTo(function);
        assertThat(place.path("reason").asText()).contains(reason);
        assertThat(place.at("/source/text").asText()).isNotBlank();
    }

    @Test
    void aLeakNamesItsAllocationAndWhereItWasLost() throws IOException {
        JsonNode place = replay("bug-leak", "", "--memory", "8M").json().at("/findings/0/place");

        assertThat(place.path("reason").asText()).contains("unmapped here, and is not freed");
        assertThat(place.at("/related/0").asText()).startsWith("allocated at");
    }

    @Test
    void aRecordingOfACasePassesAndIsMarkedAtTheNamedInstruction() throws IOException {
        Path file = folder.resolve("case.tandem");
        JsonNode place = replay("bug-span", SPAN, "--record", file).json().at("/findings/0/place");

        Cli.run("check", file).expectExit(0);
        try (Recording recording = new Recording(file)) {
            ReplayCursor cursor = new ReplayCursor(recording, Optional.empty(), RunControl.none());
            cursor.seek(recording.header().mark());
            assertThat(Hex.of(cursor.hart().pc())).isEqualTo(place.path("pc").asText());
            assertThat(cursor.hart().register(Register.A0))
                    .as("what vm_lookup gave")
                    .isZero();
        }
    }

    @Test
    void symptomsOfOneBugAreOneFindingWithItsSourceOnThePage() throws IOException {
        Path out = folder.resolve("out");
        Cli fuzz = Cli.run(
                "fuzz",
                "--variant",
                "bug-top",
                "--programs",
                1500,
                "--lockstep",
                "none",
                "--strict",
                "--out",
                out,
                "--qemu",
                Qemus.any(),
                "--json");

        JsonNode findings = fuzz.expectExit(1).json().path("findings");

        assertThat(findings).hasSize(1);
        assertThat(findings.at("/0/also")).isNotEmpty();
        assertThat(Files.readString(out.resolve("report.html")))
                .contains("To fix", "heap_move_break", "class=\"different\"", "class=\"missed\"");
    }

    @Test
    void whatTimeLeftUnconfirmedFailsAndIsConfirmedByTheNextRun() throws IOException {
        // It is the real one for the probes, and stands still when it is to confirm something.
        Path mute = Files.writeString(
                folder.resolve("qemu"),
                "#!/bin/sh\ncase \"$*\" in *-icount*) ;; *-drive*) set -- \"$@\" -S ;; esac\nexec " + Qemus.any()
                        + " \"$@\"\n");
        assertThat(mute.toFile().setExecutable(true)).isTrue();
        Function<Object, JsonNode> fuzz = qemu -> Cli.run(
                        "fuzz",
                        "--variant",
                        "bug-span",
                        "--fail-fast",
                        "--lockstep",
                        "none",
                        "--time",
                        "8s",
                        "--out",
                        folder.resolve("out"),
                        "--qemu",
                        qemu,
                        "--json")
                .expectExit(1)
                .json()
                .at("/findings/0");

        assertThat(fuzz.apply(mute).path("confirmed").asText()).isEqualTo("pending");
        JsonNode again = fuzz.apply(Qemus.any());

        assertThat(again.path("confirmed").asText()).isEqualTo("plain");
        assertThat(Files.readAllLines(Path.of(again.path("c").asText()))).hasSizeLessThanOrEqualTo(40);
    }
}
