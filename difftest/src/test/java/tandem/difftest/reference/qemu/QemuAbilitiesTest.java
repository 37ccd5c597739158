package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** Tandem goes by what a QEMU can do, and finds the best way that works on it. */
@Tag(Tags.QEMU)
class QemuAbilitiesTest {
    /** A planted fault ends the run early, and shows that it compares. */
    private static Cli diffToAFault(String qemu) {
        Cli run = Cli.run("diff", "--qemu", qemu, "--memory", Qemus.SMALL_MEMORY, "--inject", "result@2000", "--json");
        assertThat(run.expectExit(1).json().at("/divergence/index").asLong()).isBetween(2000L, 2100L);
        return run;
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void theVersionPlaysNoPart(String real) {
        String hidden = Qemus.behind("hidden", real, "[[ $1 == --version ]] && echo 'QEMU, our own build' && exit");
        String lying =
                Qemus.behind("lying", real, "[[ $1 == --version ]] && echo 'QEMU emulator version 99.9' && exit");
        JsonNode expected = diffToAFault(real).json();
        for (String qemu : new String[] {hidden, lying}) {
            assertThat(Qemus.find(qemu).flags()).isEqualTo(Qemus.find(real).flags());
            assertThat(Qemus.find(qemu).profile()).isEqualTo(Qemus.find(real).profile());
        }
        assertThat(diffToAFault(hidden).json().get("reference").asText())
                .isEqualTo(expected.get("reference").asText().replaceFirst("[\\d.]+$", "(version unknown)"));
    }

    /** QEMU replaces the file that it dumps a device tree to, and as root would replace /dev/null. */
    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void theCpusOptionsAreTriedWithoutNamingADevice(String real) {
        String wary = Qemus.behind("wary", real, "[[ $* == *=/dev/* ]] && exit 1");

        assertThat(QemuFlags.trimmedCpu(Qemus.find(wary))).startsWith(",h=false,debug=false");
    }

    @Test
    void aQemuThatIsTooNewGetsOneLineAndTheLog() {
        String qemu = Qemus.refusingPlugins(
                "too-new",
                "Could not load plugin x.so: plugin requires API version 1, but this QEMU supports only a minimum"
                        + " version of 8");
        Cli run = diffToAFault(qemu);
        assertThat(run.err().lines()).singleElement().asString().contains("too new", "API 8", "text log");
        assertThat(run.json().get("reference").asText()).startsWith("the log of QEMU");
    }

    @Test
    void aQemuWhosePluginsAreTooOldGetsOneLineAndTheLog() {
        String qemu = Qemus.refusingPlugins("too-old", "-plugin file=x.so: Invalid parameter '\\''describe'\\''");
        assertThat(diffToAFault(qemu).err().lines()).singleElement().asString().contains("too old", "text log");
    }

    @Test
    void aQemuWithoutPluginsGetsOneLineAndTheLog() {
        assertThat(diffToAFault(Qemus.withoutPlugins()).err().lines())
                .singleElement()
                .asString()
                .contains("built without plugins", "text log");
    }

    @Test
    void aQemuThatCrashesWithThePluginGetsTheLog() {
        String qemu = Qemus.behind("crashing", Qemus.any(), "[[ $* == *ring=* ]] && kill -SEGV $$");
        assertThat(diffToAFault(qemu).err()).contains("crashes with it", "text log");
    }

    @Test
    void aQemuWhoseInternalsHaveChangedIsReadThroughItsRegisterApiIfItHasOne() {
        String qemu =
                Qemus.behind("changed", Qemus.any(), "[[ $* == *ring=* && -z $TANDEM_REGISTER_API ]] && kill -SEGV $$");
        boolean hasRegisterApi = Qemus.find(Qemus.any()).pluginSupport().hasRegisterApi();
        assertThat(diffToAFault(qemu).json().get("reference").asText()).startsWith(hasRegisterApi ? "QEMU" : "the log");
    }

    @Test
    void anAnswerIsKeptUntilItIsDamagedOrTheBinaryChanges(@TempDir Path folder) throws IOException {
        Path program = Files.writeString(folder.resolve("qemu"), "one build");
        AtomicInteger asked = new AtomicInteger();
        Supplier<String> ask = () -> "answer " + asked.incrementAndGet();
        Supplier<AnswerCache> start = () -> new AnswerCache(program.toString(), "QEMU");

        assertThat(start.get().<String>remember("question", ask, Optional::of)).isEqualTo("answer 1");
        assertThat(start.get().<String>remember("question", ask, Optional::of)).isEqualTo("answer 1");
        assertThat(start.get()
                        .<String>remember(
                                "question", ask, text -> Optional.of(text).filter(t -> !t.endsWith("1"))))
                .isEqualTo("answer 2");
        Files.writeString(program, "another build");
        assertThat(start.get().<String>remember("question", ask, Optional::of)).isEqualTo("answer 3");
    }

    @Test
    void applesLinkerIsToldThatQemuDefinesTheRest() {
        assertThat(PluginLoader.linkerFlags("Mac OS X")).containsExactly("-undefined", "dynamic_lookup");
        assertThat(PluginLoader.linkerFlags("Linux")).containsExactly("-ldl");
    }
}
