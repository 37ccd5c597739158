package tandem.difftest.fuzz.targets.isa;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Shrinkable;
import net.jqwik.api.Tuple;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Runner;
import tandem.difftest.fuzz.engine.Subject;
import tandem.difftest.fuzz.engine.Target;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Profile;
import tandem.emulator.machine.Machine;

/** Tests the emulator itself, by comparing it with QEMU on random bare-metal programs. */
public final class IsaTarget implements Target<IsaProgram, IsaFault> {
    static final String KIND = "instruction-set";
    private static final int BATCH = 400;

    /** The manual says how this follows from bugs that were planted in the emulator. */
    private static final long MINIMUM = 2800;

    /** Past this many the emulator is plainly broken, and shrinking more would only take time. */
    private static final int MOST_FINDINGS = 12;

    private static final long RUNNER_BYTES = 4L * ProgramMemory.RAM_BYTES;

    private final BatchRunner batches;
    private final Distiller distiller = new Distiller();

    /** {@code keepsBest} prepares for {@link #recordBest}. */
    public IsaTarget(Qemu qemu, Optional<FaultInjection> injection, boolean keepsBest, RunControl control) {
        this.batches = new BatchRunner(qemu, injection, keepsBest, control);
    }

    /** The emulator, with the fingerprint of its code, so that each build of it gets a campaign of its own. */
    public static Subject subject() {
        try {
            Path code = Path.of(Machine.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            ByteArrayOutputStream all = new ByteArrayOutputStream();
            try (Stream<Path> files = Files.walk(code, FileVisitOption.FOLLOW_LINKS)) {
                for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
                    Files.copy(file, all);
                }
            }
            return new Subject("the emulator", "the emulator", Subject.fingerprintOf(all.toByteArray()));
        } catch (IOException | URISyntaxException e) {
            throw new UndecidedException("cannot read Tandem's own code, to tell which build it is", e);
        }
    }

    @Override
    public TargetFormat<IsaProgram, IsaFault> format() {
        return IsaFormat.INSTANCE;
    }

    /** A run that breaks off may itself be the emulator's fault, so none is forgiven. */
    @Override
    public Tuning tuning() {
        return new Tuning(1, BATCH, RUNNER_BYTES, 0, MOST_FINDINGS, false);
    }

    @Override
    public Runner<IsaProgram, IsaFault> boot(RunControl control) {
        return new IsaRunner(batches, distiller);
    }

    /** A program that locks PMP rules is the last in its QEMU, so few do. */
    @Override
    public Arbitrary<IsaProgram> cases() {
        Profile profile = batches.qemu().profile();
        return RandomChoices.weighted(
                        Tuple.of(BATCH - 1, IsaPrograms.any(profile)), Tuple.of(1, IsaPrograms.locking(profile)))
                .map(IsaProgram::new);
    }

    @Override
    public Map<String, Long> minimum() {
        return Map.of(KIND, MINIMUM);
    }

    @Override
    public Shrinkable<IsaProgram> shrinkable(IsaProgram program) {
        return new ShrinkableSnippets<>(program.snippets(), IsaProgram::new);
    }

    @Override
    public IsaProgram caseOf(IsaFault fault) {
        return fault.program();
    }

    /** One wrong value can first show in many places, so any divergence will do. */
    @Override
    public boolean isSameFault(IsaFault seen, IsaFault original) {
        return true;
    }

    /** The fault was seen in lockstep with QEMU to begin with. */
    @Override
    public Answer<IsaFault> confirm(IsaFault fault, Path recording, RunControl control) {
        return new Answer.SameFault<>(fault, Confirmation.LOCKSTEP);
    }

    /** Records the programs that are most worth keeping. If that fails, it gives a sentence on why. */
    public Optional<String> recordBest(Path file) {
        Outcome outcome = batches.record(distiller.programs(), file).outcome();
        return outcome.verdict() == Verdict.PASS
                ? Optional.empty()
                : Optional.of("The programs chosen for %s did not pass: %s.".formatted(file, outcome.headline()));
    }
}
