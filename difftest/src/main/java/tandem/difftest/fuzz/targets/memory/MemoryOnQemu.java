package tandem.difftest.fuzz.targets.memory;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.engine.Answer;
import tandem.difftest.fuzz.engine.Confirmation;
import tandem.difftest.fuzz.engine.Lockstep;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.finding.MemoryFault;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.LockstepRuns;
import tandem.difftest.fuzz.targets.memory.run.LockstepSession;
import tandem.difftest.fuzz.targets.memory.run.PlainQemuRun;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;

/** The memory target's work on QEMU: confirming faults, and running programs in lockstep. */
record MemoryOnQemu(Testbed testbed, KernelTraits traits, long bootInstructions, Boots boots, boolean insistsOnLockstep)
        implements Lockstep<Program, MemoryFault> {
    private static final Duration LONG = Duration.ofMinutes(2);
    private static final Duration HANG = Duration.ofSeconds(5);

    /** About two minutes of QEMU's text log. MIT's kernels take 80 times as many to boot. */
    private static final long LONGEST_BOOT_THROUGH_THE_LOG = 5_000_000;

    /** Plain QEMU is quick to boot, so it is asked whenever the fault is one that a process can see. */
    Answer<MemoryFault> confirm(MemoryFault fault, RunControl control) {
        boolean failsAllocation = fault.program().has(kind -> kind == OperationKind.FAIL_ALLOCATION);
        boolean canFollow =
                testbed.qemu().pluginObstacle().isEmpty() || bootInstructions <= LONGEST_BOOT_THROUGH_THE_LOG;
        if (fault.isVisible()
                && showsOnPlainQemu(fault.program(), fault.violation().shown(), control)) {
            return new Answer.SameFault<>(fault, failsAllocation ? Confirmation.DEBUGGER : Confirmation.PLAIN);
        } else if (failsAllocation || !canFollow) {
            return new Answer.OtherOutcome<>(fault.isVisible() ? Confirmation.REFUTED : Confirmation.BEYOND_QEMU);
        }
        return boots.forConfirmation.ask(
                sessions -> inLockstep(fault, sessions, control), answer -> !(answer instanceof Answer.OtherOutcome));
    }

    private Answer<MemoryFault> inLockstep(MemoryFault fault, Standby<LockstepSession> sessions, RunControl control) {
        Violation violation = fault.violation();
        Violation shown = violation.shown();
        LockstepRuns lockstep = LockstepRuns.of(sessions, traits, List.of(fault.program()), control);
        control.checkTime();
        if (!lockstep.troubles().isEmpty()) {
            throw new UndecidedException(lockstep.troubles().get(0));
        } else if (lockstep.divergence().isPresent()) {
            return new Answer.Diverged<>(faultOf(lockstep.divergence().get()));
        }
        // Only a count of the free pages shows a leak itself, and plain QEMU has taken that.
        boolean isInSight = fault.isVisible() && shown.symptom() != Symptom.LEAK;
        if (isInSight && lockstep.runs().stream().anyMatch(run -> run.shows(shown))) {
            return new Answer.SameFault<>(fault, Confirmation.LOCKSTEP);
        }
        return !violation.symptom().isVisible() && lockstep.runs().stream().anyMatch(run -> run.shows(violation))
                ? new Answer.SameFault<>(fault, Confirmation.TABLES_ONLY)
                : new Answer.OtherOutcome<>(Confirmation.REFUTED);
    }

    private boolean showsOnPlainQemu(Program program, Violation violation, RunControl control) {
        PlainQemuRun plain = new PlainQemuRun(testbed, traits, program, control);
        if (violation.symptom() != Symptom.HANG) {
            return boots.plain.ask(
                    sessions -> plain.seek(violation, sessions, LONG).shows(violation), shows -> shows);
        }
        // QEMU must stop in the same operation. It may run on to a panic that the emulator did not wait for.
        boolean isScarce = violation.isIn(Circumstance.SCARCE) && !violation.isIn(Circumstance.FAILED_ALLOCATION);
        RunResult run = plain.seek(violation, boots.plain.fresh(), isScarce ? HANG.multipliedBy(4) : HANG);
        return run.end() == RunResult.End.BROKEN
                && run.violations().stream()
                        .anyMatch(seen -> seen.index() == violation.index()
                                && (seen.symptom() == Symptom.HANG || seen.symptom() == Symptom.PANIC));
    }

    private MemoryFault faultOf(LockstepRuns.Diverged diverged) {
        return MemoryFault.of(diverged.program(), diverged.violation(), traits, InstructionBudget.PATIENT);
    }

    @Override
    public Comparison<Program, MemoryFault> compare(List<Program> programs, RunControl control) {
        LockstepRuns result = LockstepRuns.of(boots.forShare, traits, programs, control);
        return new Comparison<>(
                result.runs().stream().map(RunResult::program).toList(),
                result.divergence().map(this::faultOf),
                result.troubles(),
                result.isAbandoned());
    }

    /** The text log is a thousand times too slow for a share of the programs, unless the user insists. */
    @Override
    public Optional<String> obstacle() {
        return testbed.qemu()
                .pluginObstacle()
                .filter(obstacle -> !insistsOnLockstep)
                .map("The plugin cannot load: %s. No share of the programs ran in lockstep on that QEMU."::formatted);
    }

    @Override
    public long record(Program program, Optional<Diagnosis> place, Path file, RunControl control) {
        OptionalLong pc = place.stream().mapToLong(each -> each.place().pc()).findFirst();
        return LockstepRuns.record(testbed, traits, program, pc, file, control);
    }
}
