package tandem.difftest.fuzz.memory.finding;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.memory.program.Program;
import tandem.difftest.fuzz.memory.run.FuzzTarget;
import tandem.difftest.fuzz.memory.run.InstructionBudget;
import tandem.difftest.fuzz.memory.run.LockstepRuns;
import tandem.difftest.fuzz.memory.run.RunResult;
import tandem.difftest.fuzz.memory.run.SnapshotRunner;
import tandem.difftest.guest.RunControl;

/** One program, judged as in a campaign, and not shrunk. */
public record CaseReplay(RunResult run, List<Finding> findings, List<String> notes) {
    public static CaseReplay of(FuzzTarget target, Program program, boolean inLockstep, RunControl control) {
        SnapshotRunner runner = target.boot(control);
        KernelTraits traits = runner.traits();
        RunResult run = runner.run(program, InstructionBudget.PATIENT);
        FindingSet findings = new FindingSet();
        run.violations()
                .forEach(violation ->
                        findings.add(new Finding(program, violation, traits.layout(), 0, Confirmation.PENDING)));
        for (Finding finding : findings.list()) {
            findings.settle(finding, Confirmation.of(finding, target, traits, control));
        }
        if (inLockstep) {
            LockstepRuns.of(target, traits, List.of(program), Optional.empty(), control)
                    .divergence()
                    .ifPresent(violation ->
                            findings.add(new Finding(program, violation, traits.layout(), 0, Confirmation.LOCKSTEP)));
        }
        List<String> notes = new ArrayList<>(traits.notes());
        if (run.end() == RunResult.End.SLOW) {
            notes.add("The run was left unfinished: the kernel goes through its huge heap page by page.");
        }
        return new CaseReplay(run, findings.list(), notes);
    }
}
