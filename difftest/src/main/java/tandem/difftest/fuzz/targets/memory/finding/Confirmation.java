package tandem.difftest.fuzz.targets.memory.finding;

import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import tandem.difftest.fuzz.targets.memory.oracle.Circumstance;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.memory.run.LockstepRuns;
import tandem.difftest.fuzz.targets.memory.run.PlainQemuRun;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;

/** What QEMU says to a finding. It is confirmed only if the fault itself showed there. */
public enum Confirmation {
    PENDING("not yet confirmed on QEMU; run again to confirm it"),
    PLAIN("confirmed on plain QEMU"),
    DEBUGGER("confirmed on plain QEMU, with that kalloc made to fail by a debugger"),
    LOCKSTEP("confirmed on QEMU in lockstep"),
    /** The emulator kept step with QEMU, so the tables were the same. Nothing went wrong in sight of a process. */
    TABLES_ONLY("seen in the page tables in lockstep, but no process showed it"),
    /** Only lockstep could confirm it, and that is not to be had. */
    BEYOND_QEMU("not tried on QEMU, which cannot be followed in lockstep here"),
    /** QEMU could not be made to go through a race. */
    EMULATOR_ALONE("on the emulator alone"),
    REFUTED("not seen on QEMU");

    private static final Duration LONG = Duration.ofMinutes(2);
    private static final Duration HANG = Duration.ofSeconds(5);

    private final String phrase;

    Confirmation(String phrase) {
        this.phrase = phrase;
    }

    /** Plain QEMU is quick to boot, so it is asked whenever the fault is one that a process can see. */
    public static Confirmation of(Finding finding, FuzzTarget target, KernelTraits traits, RunControl control) {
        Violation violation = finding.violation();
        boolean failsAllocation = finding.program().has(kind -> kind == OperationKind.FAIL_ALLOCATION);
        if (violation.shown().symptom().isVisible()
                && showsOnPlainQemu(finding.program(), violation.shown(), target, traits, control)) {
            return failsAllocation ? DEBUGGER : PLAIN;
        } else if (failsAllocation || !target.allowsLockstep(control)) {
            return violation.shown().symptom().isVisible() ? REFUTED : BEYOND_QEMU;
        }
        LockstepRuns lockstep = LockstepRuns.of(target, traits, List.of(finding.program()), Optional.empty(), control);
        control.checkTime();
        if (!lockstep.troubles().isEmpty()) {
            throw new UndecidedException(lockstep.troubles().get(0));
        } else if (lockstep.divergence().isPresent()) {
            throw new UndecidedException(lockstep.divergence().get().violation().sentence());
        }
        // Only a count of the free pages shows a leak itself, and plain QEMU has taken that.
        Violation shown = violation.shown();
        boolean isInSight = shown.symptom().isVisible() && shown.symptom() != Symptom.LEAK;
        if (isInSight && lockstep.runs().stream().anyMatch(run -> run.shows(shown))) {
            return LOCKSTEP;
        }
        return !violation.symptom().isVisible() && lockstep.runs().stream().anyMatch(run -> run.shows(violation))
                ? TABLES_ONLY
                : REFUTED;
    }

    private static boolean showsOnPlainQemu(
            Program program, Violation violation, FuzzTarget target, KernelTraits traits, RunControl control) {
        boolean isScarce = violation.isIn(Circumstance.SCARCE) && !violation.isIn(Circumstance.FAILED_ALLOCATION);
        if (violation.symptom() == Symptom.HANG) {
            // QEMU must stop in the same operation. It may run on to a panic that the emulator did not wait for.
            RunResult run = PlainQemuRun.of(
                    target, traits, program, violation, isScarce ? HANG.multipliedBy(4) : HANG, control);
            return run.end() == RunResult.End.BROKEN
                    && run.violations().stream()
                            .anyMatch(seen -> seen.index() == violation.index()
                                    && (seen.symptom() == Symptom.HANG || seen.symptom() == Symptom.PANIC));
        }
        return PlainQemuRun.of(target, traits, program, violation, LONG, control)
                .shows(violation);
    }

    /** A finding counts unless QEMU has failed to bear it out. */
    public boolean isReported() {
        return this != REFUTED && this != BEYOND_QEMU && this != EMULATOR_ALONE;
    }

    public boolean isConfirmed() {
        return isReported() && this != PENDING;
    }

    public String phrase() {
        return phrase;
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
