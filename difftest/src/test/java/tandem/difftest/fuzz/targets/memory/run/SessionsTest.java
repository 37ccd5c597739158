package tandem.difftest.fuzz.targets.memory.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** One boot of QEMU runs programs that were not known when it began. */
@Tag(Tags.QEMU)
class SessionsTest {
    private static final RunControl CONTROL = RunControl.none();
    private static final Testbed TESTBED = Testbed.prepare(
            () -> Qemus.find(Qemus.any()), Guest.bundled(Optional.of("bug-span")), Qemus.SMALL_BOARD, CONTROL);
    private static final SnapshotRunner RUNNER = new SnapshotRunner(TESTBED.guest(), TESTBED.board(), CONTROL);
    private static final Program HARMLESS = readAt(0);
    private static final Program SPANNING = readAt(0xff8);

    private final AtomicInteger boots = new AtomicInteger();

    private static Program readAt(long offset) {
        return Program.of(
                Operation.of(OperationKind.SBRK, new Address(Address.Anchor.ZERO, 0x2000), 0),
                Operation.of(OperationKind.READ_FILE, new Address(Address.Anchor.HEAP, offset), 16));
    }

    private <T extends Standby.Session> Standby<T> standby(Function<RunControl, T> boot) {
        Standby<T> sessions = new Standby<>(control -> {
            boots.incrementAndGet();
            return boot.apply(control);
        });
        sessions.open();
        sessions.bootAhead(CONTROL);
        return sessions;
    }

    @Test
    void plainQemuShowsEachProgramsOwnOutcome() {
        Violation sought =
                RUNNER.run(SPANNING, InstructionBudget.BRISK).violations().get(0);
        try (Standby<PlainSession> sessions = standby(control -> new PlainSession(TESTBED, control))) {
            List<Boolean> shown = Stream.of(HARMLESS, HARMLESS, SPANNING)
                    .map(program -> new PlainQemuRun(TESTBED, RUNNER.traits(), program, CONTROL)
                            .seek(sought, sessions, Duration.ofMinutes(1))
                            .shows(sought))
                    .toList();
            assertThat(shown).containsExactly(false, false, true);
        }
        assertThat(boots).hasValue(1);
    }

    /** The first batch does not fit into one of the agent's files. */
    @Test
    void lockstepRunsOneBatchAfterAnother() {
        try (Standby<LockstepSession> sessions =
                standby(control -> new LockstepSession(TESTBED, Optional.empty(), control))) {
            List<Program> many = Collections.nCopies(290, HARMLESS);
            assertThat(LockstepRuns.of(sessions, RUNNER.traits(), many, CONTROL).runs())
                    .hasSize(290)
                    .allMatch(run -> run.violations().isEmpty());
            LockstepRuns later = LockstepRuns.of(sessions, RUNNER.traits(), List.of(SPANNING, HARMLESS), CONTROL);
            assertThat(later.runs()).extracting(run -> run.violations().size()).containsExactly(1, 0);
            assertThat(later.divergence()).isEmpty();
        }
        assertThat(boots).hasValue(1);
    }
}
