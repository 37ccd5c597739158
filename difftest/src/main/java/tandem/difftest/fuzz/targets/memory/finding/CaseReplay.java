package tandem.difftest.fuzz.targets.memory.finding;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.difftest.fuzz.diagnosis.Helpers;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.LockstepRuns;
import tandem.difftest.fuzz.targets.memory.run.ProgramTrouble;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * One program, judged as in a campaign, and not shrunk.
 *
 * @param isWhole whether all was done that was asked for, so that no finding means a pass
 */
public record CaseReplay(RunResult run, List<Finding> findings, List<String> notes, boolean isWhole) {
    public static CaseReplay of(
            FuzzTarget target,
            Program program,
            boolean inLockstep,
            Optional<FaultInjection> injection,
            Optional<Path> recording,
            RunControl control) {
        SnapshotRunner runner = target.boot(control);
        KernelTraits traits = runner.traits();
        runner.requireSupportOf(program);
        RunResult run = runner.run(program, InstructionBudget.PATIENT);
        Helpers helpers = new Helpers(runner.locator());
        FindingSet findings = new FindingSet();
        List<String> notes = new ArrayList<>(traits.notes());
        run.violations()
                .forEach(violation ->
                        findings.add(Finding.of(program, violation, traits, 0).diagnosed(runner, helpers)));
        for (Finding finding : findings.list()) {
            try {
                findings.settle(finding, Confirmation.of(finding, target, traits, control));
            } catch (UndecidedException e) {
                notes.add(ProgramTrouble.note(program, "on QEMU", e));
            }
        }
        boolean isWhole = run.end() != RunResult.End.SLOW;
        if (!isWhole) {
            notes.add("The run was left unfinished: the kernel goes through its huge heap page by page.");
        }
        if (inLockstep) {
            LockstepRuns lockstep = LockstepRuns.of(target, traits, List.of(program), injection, control);
            control.checkTime();
            lockstep.divergence().ifPresent(diverged -> findings.add(Finding.of(diverged, traits)));
            if (!lockstep.runs().isEmpty() && lockstep.divergence().isEmpty()) {
                notes.add("The program ran in lockstep too, and the emulator did as QEMU did.");
            }
            notes.addAll(lockstep.troubles());
            isWhole &= lockstep.troubles().isEmpty();
        }
        if (recording.isPresent()) {
            OptionalLong place = Bug.of(findings.list()).stream()
                    .flatMap(bug -> bug.lead().place().stream())
                    .mapToLong(diagnosis -> diagnosis.place().pc())
                    .findFirst();
            long mark = LockstepRuns.record(target, traits, program, place, recording.get(), control);
            notes.add("The recording is %s, and 'tandem debug' opens it at instruction %s."
                    .formatted(recording.get(), Text.count(mark)));
        }
        return new CaseReplay(run, findings.list(), notes, isWhole);
    }
}
