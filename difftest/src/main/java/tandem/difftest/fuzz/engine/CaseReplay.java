package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;

/** Judges stored cases of one target as a campaign would, on one boot, and does not shrink them. */
public final class CaseReplay<C, F extends Fault> {
    private final Target<C, F> target;
    private final Runner<C, F> runner;
    private final RunControl control;

    /** What came of the case in one file. */
    public record Replayed(Path file, long instructions, FuzzVerdict verdict) {
        public static Verdict verdictOf(List<Replayed> cases) {
            return cases.stream()
                    .map(each -> each.verdict.verdict())
                    .reduce(Verdict::and)
                    .orElse(Verdict.UNDECIDED);
        }

        /** For a case that could not be run. */
        public static Replayed notRun(Path file, String reason) {
            List<String> gaps = List.of("The case could not be run: " + reason + ".");
            return new Replayed(file, 0, FuzzVerdict.of(List.of(), List.of(), gaps, false));
        }
    }

    /** What is asked for besides the verdict of the emulator. */
    public record Request(boolean inLockstep, Optional<Path> recording, boolean isStrict, boolean showsHazards) {}

    public CaseReplay(Target<C, F> target, RunControl control) {
        this.target = target;
        this.runner = target.boot(control);
        this.control = control;
        runner.stopWhen(control::isOutOfTime);
    }

    /** Throws an {@link UndecidedException} if the case cannot be run at all. */
    public Replayed run(Path file, C value, boolean needsLockstep, Request request) {
        List<String> notes = new ArrayList<>(target.notes());
        List<String> gaps = new ArrayList<>();
        Result<F> result = runner.replay(value, notes::add);
        if (result instanceof Result.NotRun<F> notRun) {
            throw new UndecidedException(notRun.reason());
        } else if (result instanceof Result.Unfinished<F> unfinished) {
            control.checkTime();
            gaps.add("The run was left unfinished: " + unfinished.reason() + ".");
        }
        FindingSet findings = new FindingSet();
        result.faults().forEach(fault -> findings.add(new Finding(runner.diagnose(fault), 0, Confirmation.PENDING)));
        findings.list().forEach(finding -> confirm(finding, findings, request.recording, notes));
        target.lockstep().ifPresent(lockstep -> {
            if (request.inLockstep || needsLockstep) {
                compare(lockstep, value, findings, notes, gaps);
            }
            request.recording.ifPresent(out -> notes.add(record(lockstep, value, findings, out)));
        });
        notes.addAll(request.showsHazards ? result.work().hazards() : List.of());
        return new Replayed(file, result.work().cost(), FuzzVerdict.of(findings.list(), notes, gaps, request.isStrict));
    }

    private void confirm(Finding finding, FindingSet findings, Optional<Path> recording, List<String> notes) {
        try (ScratchFolder scratch = ScratchFolder.create()) {
            F fault = target.format().faultType().cast(finding.fault());
            Answer<F> answer = target.confirm(fault, recording.orElse(scratch.resolve("recording")), control);
            findings.settle(finding, answer);
            if (answer instanceof Answer.SameFault<F> same && recording.isPresent()) {
                same.fault()
                        .commandToSee(Map.of(FindingFile.RECORDING, recording.get()))
                        .ifPresent(command -> notes.add("To see it: " + command));
            }
        } catch (UndecidedException e) {
            notes.add(Notes.ofUnconfirmed(finding.fault(), e));
        }
    }

    private void compare(Lockstep<C, F> lockstep, C value, FindingSet findings, List<String> notes, List<String> gaps) {
        Lockstep.Comparison<C, F> result = lockstep.compare(List.of(value), control);
        control.checkTime();
        result.divergence().ifPresent(fault -> findings.add(new Finding(fault, 0, Confirmation.LOCKSTEP)));
        if (!result.compared().isEmpty() && result.divergence().isEmpty()) {
            notes.add("The program ran in lockstep too, and the emulator did as QEMU did.");
        }
        gaps.addAll(result.troubles());
    }

    private String record(Lockstep<C, F> lockstep, C value, FindingSet findings, Path file) {
        Optional<Diagnosis> place = Bug.of(findings.list()).stream()
                .flatMap(bug -> bug.lead().fault().place().stream())
                .findFirst();
        return "The recording is %s, and 'tandem debug' opens it at instruction %s."
                .formatted(file, Text.count(lockstep.record(value, place, file, control)));
    }
}
