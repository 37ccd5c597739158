package tandem.difftest.reference.qemu.probe;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.Tags;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Machine;

/** The probes, run on the emulator: it must give each documented answer when, and only when, it has the trait. */
@Tag(Tags.QUICK)
class ProbesTest {
    private static final List<Probe> PROBES = ProbeProgram.all();

    static Stream<Profile> qemus() {
        return Profile.named().stream().filter(profile -> !profile.equals(Profile.SPIKE));
    }

    private static Map<String, Long> answers(Profile profile) {
        Map<String, Long> answers = new HashMap<>();
        for (boolean hasPmp : new boolean[] {true, false}) {
            List<Probe> batch =
                    PROBES.stream().filter(probe -> probe.hasPmp() == hasPmp).toList();
            Machine machine =
                    ProbeProgram.guest(batch).load(ProbeProgram.board(hasPmp).withProfile(profile));
            ByteArrayOutputStream console = new ByteArrayOutputStream();
            machine.uart().onOutput(console::write);
            machine.run(1_000_000);
            List<Long> given = ProbeProgram.answers(console.toString(StandardCharsets.US_ASCII));
            assertThat(given).hasSameSizeAs(batch);
            for (int i = 0; i < batch.size(); i++) {
                assertThat(answers.put(batch.get(i).subject(), given.get(i))).isNull();
            }
        }
        return answers;
    }

    @ParameterizedTest
    @MethodSource("qemus")
    void theEmulatorAnswersAsItsProfileSays(Profile profile) {
        assertThat(Behaviours.of(PROBES, answers(profile))).isEqualTo(new Behaviours(profile, List.of()));
    }

    /** Some traits show only beside others, so one profile in which it shows alone is enough. */
    @Test
    void eachTraitOfAProbeIsFoundByItself() {
        PROBES.stream()
                .flatMap(probe -> probe.traits().stream())
                .forEach(trait -> assertThat(Stream.of(Profile.QEMU_10_0, Profile.QEMU_5_2, Profile.QEMU_7_2)
                                .map(base -> base.has(trait) ? base.without(trait) : base.with(trait))
                                .anyMatch(changed -> Behaviours.of(PROBES, answers(changed))
                                        .equals(new Behaviours(changed, List.of()))))
                        .as(trait.toString())
                        .isTrue());
    }

    @Test
    void eachTraitOfAQemuHasAProbe() {
        assertThat(qemus().flatMap(profile -> profile.traits().stream()))
                .isSubsetOf(PROBES.stream()
                        .flatMap(probe -> probe.traits().stream())
                        .toList());
    }

    @Test
    void anAnswerThatFitsNoneIsNamedAndTheNearestProfileFillsTheGap() {
        Map<String, Long> answers = answers(Profile.QEMU_7_2);
        answers.put("ctzw", 63L);
        answers.remove("misa");

        Behaviours behaviours = Behaviours.of(PROBES, answers);

        assertThat(behaviours.profile()).isEqualTo(Profile.QEMU_7_2);
        assertThat(behaviours.unexplained()).containsExactly("misa gave no answer", "ctzw gave 0x3f");
    }

    @Test
    void aProfileIsReadBackFromItsName() {
        Profile changed = Profile.QEMU_10_0.with(Trait.NO_SSTC).without(Trait.SVADU);
        assertThat(changed).hasToString("qemu-10.0,+no_sstc,-svadu");
        assertThat(Profile.byName(changed.toString())).contains(changed);
        assertThat(Stream.of("", "qemu-10.0,", "qemu-10.0,svadu", "qemu-10.0,+wings", "+svadu"))
                .allMatch(name -> Profile.byName(name).isEmpty());
    }

    /** A row of the manual's table is a trait, its meaning, and the profiles that have it. */
    @Test
    void theManualHasARowForEachTraitWithItsProfiles() throws IOException {
        List<String> lines = Files.readAllLines(Path.of("../docs/maintainers/profiles.md"));
        for (Trait trait : Trait.values()) {
            List<String> owners = Profile.named().stream()
                    .filter(profile -> profile.has(trait))
                    .map(profile -> profile.toString().replace("qemu-", ""))
                    .toList();
            assertThat(lines)
                    .filteredOn(line -> line.startsWith("| `" + trait + "` |"))
                    .as(trait.toString())
                    .singleElement()
                    .asString()
                    .endsWith("| " + (owners.isEmpty() ? "none" : String.join(", ", owners)) + " |");
        }
    }
}
