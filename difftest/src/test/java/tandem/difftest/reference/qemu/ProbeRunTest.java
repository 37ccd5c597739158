package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.io.UserCache;
import tandem.difftest.reference.qemu.probe.Behaviours;
import tandem.difftest.reference.qemu.probe.Probe;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;

/** The probes on real QEMUs. */
@Tag(Tags.QEMU)
class ProbeRunTest {
    @TempDir
    Path folder;

    private static Qemu afresh(String program) {
        return Qemu.find(Optional.of(program));
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void withItsVersionHiddenEachQemuGetsItsOwnProfile(String program) {
        String release = Qemus.find(program).version().replaceFirst("^(\\d+\\.\\d+).*", "$1");
        Qemu hidden = afresh(Qemus.behind("nameless", program, "[[ $1 == --version ]] && exec echo QEMU"));

        assertThat(hidden.version()).doesNotContain(release);
        assertThat(hidden.behaviours().unexplained()).isEmpty();
        assertThat(hidden.profile()).isEqualTo(Qemus.find(program).profile());
        Profile.byName("qemu-" + release)
                .ifPresent(named -> assertThat(Qemus.profileAtRelease(program)).isEqualTo(named));
    }

    /** Each property that changes something in the QEMU. */
    static Stream<Arguments> changes() {
        return Qemus.withPlugins().stream().flatMap(program -> {
            Profile usual = Qemus.find(program).profile();
            return Stream.of(
                            Arguments.of(
                                    program,
                                    "sstc=false",
                                    usual.with(Trait.NO_SSTC).without(Trait.STIMECMP_IGNORES_STCE)),
                            Arguments.of(program, "svadu=false", usual.without(Trait.SVADU)),
                            Arguments.of(program, "zbs=false", usual.with(Trait.NO_ZBS)))
                    .filter(change -> !change.get()[2].equals(usual));
        });
    }

    @ParameterizedTest
    @MethodSource("changes")
    void aChangedPropertyIsFoundAndTheBundledKernelStillPasses(String program, String property, Profile expected) {
        String changed = Qemus.withCpu(program, property);

        assertThat(afresh(changed).behaviours()).isEqualTo(new Behaviours(expected, List.of()));
        Cli.run("diff", "--qemu", changed, "--cmd", "echo hi").expectExit(0);
    }

    @Test
    void aBehaviourThatIsNotDocumentedIsNamedInEachResult() {
        String vectors = Qemus.withCpu(Qemus.any(), "v=true");
        for (String command : List.of("doctor", "diff")) {
            assertThat(Cli.run(command, "--qemu", vectors).out())
                    .contains("the emulator does not know", "misa gave 0x80000000003411ad");
        }
    }

    @Test
    void doctorListsTheTraits() {
        String changed = Qemus.withCpu(Qemus.any(), "sstc=false");
        assertThat(Cli.run("doctor", "--qemu", changed).expectExit(0).out())
                .contains(",+no_sstc", "probes found a documented behaviour", "pmp_sees_only_ends");
    }

    private static Probe probe(String subject, String code) {
        return new Probe(subject, code, true, List.of());
    }

    @Test
    void aProbeThatHangsOrEndsQemuCostsOnlyItsOwnAnswer() {
        List<Probe> probes = List.of(
                probe("first", "li a0, 1"),
                probe("hang", "spin@: jal zero, spin@"),
                probe("second", "li a0, 2"),
                probe("end", "li t0, 0x100000; li t1, 0x13333; sw t1, 0(t0); spin@: jal zero, spin@"),
                probe("third", "li a0, 3"));

        Behaviours found = new ProbeRun(afresh(Qemus.any()), probes, Duration.ofSeconds(2)).behaviours();

        assertThat(found.unexplained())
                .containsExactly(
                        "first gave 0x1",
                        "hang gave no answer",
                        "second gave 0x2",
                        "end gave no answer",
                        "third gave 0x3");
    }

    @Test
    void aQemuThatRunsNoGuestSaysWhy() {
        Qemu broken = afresh(Qemus.withCpu(Qemus.any(), "wings=true"));
        assertThatThrownBy(broken::profile)
                .isInstanceOf(UndecidedException.class)
                .hasMessageContaining("wings");
    }

    @Test
    void answersAreKeptUntilTheProgramTheProbesOrTheCacheChange() throws IOException {
        Path starts = folder.resolve("starts");
        String program = Qemus.behind("counted", Qemus.any(), "[[ $* == *-kernel* ]] && echo >>'" + starts + "'");
        List<Probe> probes = List.of(probe("one", "li a0, 1234567"));

        assertThat(List.of(ask(program, probes), ask(program, probes))).containsOnly("one gave 0x12d687");
        assertThat(Files.size(starts)).isOne();

        damageTheAnswer("1234567 ", "1234568 ");
        assertThat(ask(program, probes)).isEqualTo("one gave 0x12d687");
        assertThat(Files.size(starts)).isEqualTo(2);

        Files.writeString(Path.of(program), "# changed\n", StandardOpenOption.APPEND);
        ask(program, probes);
        assertThat(Files.size(starts)).isEqualTo(3);

        assertThat(ask(program, List.of(probe("one", "li a0, 2")))).isEqualTo("one gave 0x2");
    }

    private static String ask(String program, List<Probe> probes) {
        return new ProbeRun(afresh(program), probes, Duration.ofSeconds(30))
                .behaviours()
                .unexplained()
                .get(0);
    }

    private static void damageTheAnswer(String right, String wrong) throws IOException {
        try (Stream<Path> files = Files.list(UserCache.folder("answers-1"))) {
            for (Path file : files.toList()) {
                String text = Files.readString(file);
                if (text.contains(right)) {
                    Files.writeString(file, text.replace(right, wrong));
                }
            }
        }
    }
}
