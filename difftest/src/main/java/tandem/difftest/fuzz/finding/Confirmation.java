package tandem.difftest.fuzz.finding;

import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import tandem.difftest.fuzz.oracle.Circumstance;
import tandem.difftest.fuzz.oracle.Symptom;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.oracle.Violation;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.run.LockstepRuns;
import tandem.difftest.fuzz.run.PlainRun;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.fuzz.run.Target;
import tandem.difftest.guest.Supervisor;

/** What QEMU says to a finding. Only one that QEMU shows too is reported. */
public enum Confirmation {
    PENDING("not yet tried on QEMU"),
    PLAIN("confirmed on plain QEMU"),
    LOCKSTEP("confirmed on QEMU in lockstep"),
    REFUTED("not seen on QEMU");

    private static final Duration SHORT = Duration.ofSeconds(2);
    private static final Duration LONG = Duration.ofMinutes(2);
    private static final Duration HANG = Duration.ofSeconds(5);

    private final String phrase;

    Confirmation(String phrase) {
        this.phrase = phrase;
    }

    /** Plain QEMU is quick to boot, so it is asked whenever the fault is one that a process can see. */
    public static Confirmation of(Finding finding, Target target, Traits traits, Supervisor supervisor) {
        Violation violation = finding.violation();
        if (violation.shown().symptom().isVisible()
                && showsOnPlainQemu(finding.program(), violation.shown(), target, traits)) {
            return PLAIN;
        }
        LockstepRuns lockstep =
                LockstepRuns.of(target, traits, List.of(finding.program()), Optional.empty(), supervisor);
        return lockstep.runs().stream().anyMatch(run -> run.shows(violation)) ? LOCKSTEP : REFUTED;
    }

    /** Many faults show at once and then leave the kernel busy for minutes, so a short wait comes first. */
    private static boolean showsOnPlainQemu(Program program, Violation violation, Target target, Traits traits) {
        boolean isLeak = violation.symptom() == Symptom.LEAK;
        boolean isScarce = violation.circumstances().contains(Circumstance.SCARCE);
        if (violation.symptom() == Symptom.HANG) {
            // QEMU must stop in the same operation. It may run on to a panic that the emulator did not wait for.
            Run run = PlainRun.of(target, traits, program, false, isScarce ? HANG.multipliedBy(4) : HANG);
            return run.end() == Run.End.BROKEN
                    && run.violations().stream()
                            .anyMatch(seen -> seen.index() == violation.index()
                                    && (seen.symptom() == Symptom.HANG || seen.symptom() == Symptom.PANIC));
        } else if (!isLeak && !isScarce) {
            Run run = PlainRun.of(target, traits, program, false, SHORT);
            if (run.shows(violation) || run.end() == Run.End.FINISHED) {
                return run.shows(violation);
            }
        }
        return PlainRun.of(target, traits, program, isLeak, LONG).shows(violation);
    }

    public boolean isConfirmed() {
        return this == PLAIN || this == LOCKSTEP;
    }

    public String phrase() {
        return phrase;
    }

    @JsonValue
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
