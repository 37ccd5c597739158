package tandem.difftest.fuzz.targets.memory.finding;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.difftest.fuzz.targets.memory.diagnosis.Diagnoser;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.LockstepRuns;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.MappingCalls;

/**
 * A violation, with the program that shows it.
 *
 * @param foundAfter how many seconds into its campaign it was first seen
 */
public record Finding(
        Program program,
        Violation violation,
        ProcessLayout layout,
        MappingCalls calls,
        double foundAfter,
        Confirmation confirmation,
        @Nullable Diagnosis diagnosis) {
    /** One that QEMU has yet to be asked about. */
    public static Finding of(Program program, Violation violation, KernelTraits traits, double foundAfter) {
        return new Finding(
                program,
                violation,
                traits.layout(),
                traits.calls().orElse(MappingCalls.NONE),
                foundAfter,
                Confirmation.PENDING,
                null);
    }

    public static Finding of(LockstepRuns.Diverged diverged, KernelTraits traits) {
        return of(diverged.program(), diverged.violation(), traits, 0).with(Confirmation.LOCKSTEP);
    }

    /** A name that depends on the cause alone, and is short enough for a program on an xv6 disk. */
    public String name() {
        CRC32 hash = new CRC32();
        hash.update((violation.symptom() + violation.subject() + violation.circumstances())
                .getBytes(StandardCharsets.UTF_8));
        return "bug%06x".formatted(hash.getValue() & 0xffffff);
    }

    public String severity() {
        return violation.isWarning() ? "warning" : "error";
    }

    /** Such as "call-failed, on an untouched page". */
    public String title() {
        return violation.symptom() + (violation.circumstances().isEmpty() ? "" : ", " + violation.when());
    }

    /** Of the panic or hang that it is or leads to, or where a leaked frame was allocated. */
    public List<String> backtrace() {
        return violation.effect() == null
                ? violation.backtrace()
                : violation.effect().backtrace();
    }

    public Finding with(Confirmation other) {
        return new Finding(program, violation, layout, calls, foundAfter, other, diagnosis);
    }

    /** For one that was stored without the address of its violation. */
    public Finding with(long address) {
        return new Finding(program, violation.at(address), layout, calls, foundAfter, confirmation, diagnosis);
    }

    /** With its place in the kernel, if one can be found. */
    public Finding diagnosed(SnapshotRunner runner, Helpers helpers) {
        Diagnosis found = Diagnoser.of(runner, helpers, program, violation).orElse(null);
        return new Finding(program, violation, layout, calls, foundAfter, confirmation, found);
    }

    public Optional<Diagnosis> place() {
        return Optional.ofNullable(diagnosis);
    }

    /** Findings with the same are taken for one bug. */
    public String function() {
        return diagnosis == null ? name() : diagnosis.place().function();
    }
}
