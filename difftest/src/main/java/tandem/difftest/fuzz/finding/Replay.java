package tandem.difftest.fuzz.finding;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.fuzz.run.LockstepRuns;
import tandem.difftest.fuzz.run.Pace;
import tandem.difftest.fuzz.run.Rig;
import tandem.difftest.fuzz.run.Run;
import tandem.difftest.fuzz.run.Target;
import tandem.difftest.guest.Supervisor;

/** One program, judged as in a campaign, and not shrunk. */
public record Replay(Run run, List<Finding> findings, List<String> notes) {
    public static Replay of(Target target, Program program, boolean inLockstep, Supervisor supervisor) {
        Rig rig = target.boot(supervisor);
        Traits traits = rig.traits();
        Run run = rig.run(program, Pace.PATIENT);
        Findings findings = new Findings();
        run.violations()
                .forEach(violation ->
                        findings.add(new Finding(program, violation, traits.layout(), 0, Confirmation.PENDING)));
        for (Finding finding : findings.list()) {
            findings.settle(finding, Confirmation.of(finding, target, traits, supervisor));
        }
        if (inLockstep) {
            LockstepRuns.of(target, traits, List.of(program), Optional.empty(), supervisor)
                    .divergence()
                    .ifPresent(violation ->
                            findings.add(new Finding(program, violation, traits.layout(), 0, Confirmation.LOCKSTEP)));
        }
        List<String> notes = new ArrayList<>(traits.notes());
        if (run.end() == Run.End.SLOW) {
            notes.add("The run was left unfinished: the kernel goes through its huge heap page by page.");
        }
        return new Replay(run, findings.list(), notes);
    }
}
