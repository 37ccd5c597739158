package tandem.difftest.fuzz.run;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.oracle.Event;
import tandem.difftest.fuzz.oracle.Frames;
import tandem.difftest.fuzz.oracle.Symptom;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.oracle.Violation;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.live.LiveRun;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.report.TextReport;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;

/**
 * Programs on QEMU, many to a boot, with the emulator following every instruction. The whole oracle watches the
 * emulator, and so sees QEMU's own page tables.
 *
 * @param runs of the programs from the first on: all of them, unless there was a divergence in the next
 */
public record LockstepRuns(List<Run> runs, Optional<Violation> divergence) {
    /** Boots again whenever a program breaks the kernel or is too slow, or the disk holds no more. */
    public static LockstepRuns of(
            Target target,
            Traits traits,
            List<Program> programs,
            Optional<Injection> injection,
            Supervisor supervisor) {
        List<Run> runs = new ArrayList<>();
        while (runs.size() < programs.size()) {
            Boot boot = new Boot(target, traits, programs.subList(runs.size(), programs.size()), injection);
            Outcome outcome = boot.run(supervisor);
            runs.addAll(boot.runs);
            if (outcome.divergence().isPresent()) {
                String sentence = "The emulator should do as QEMU does, but: " + TextReport.headline(outcome);
                String field = outcome.divergence().get().difference().field();
                return new LockstepRuns(runs, Optional.of(Violation.of(Symptom.DIVERGENCE, field, sentence)));
            } else if (boot.runs.isEmpty() || (outcome.ending() instanceof Ending.Undecided && !boot.isStopped)) {
                throw new UndecidedException("the run in lockstep broke off: " + TextReport.headline(outcome));
            }
        }
        return new LockstepRuns(runs, Optional.empty());
    }

    private static final class Boot {
        private final Target target;
        private final Traits traits;
        private final List<Program> programs;
        private final Guest guest;
        private final Follower follower;
        private final Tap tap;
        private final List<Run> runs = new ArrayList<>();
        private @Nullable Examination examination;
        private boolean isStopped;

        Boot(Target target, Traits traits, List<Program> programs, Optional<Injection> injection) {
            this.target = target;
            this.traits = traits;
            this.programs = programs;
            this.guest = Agent.install(target.guest(), programs);
            this.follower = new Follower(guest, target.board(), injection);
            this.tap = new Tap(follower.monitor(), this::told);
            tap.watchAllocator();
        }

        Outcome run(Supervisor supervisor) {
            Script script = new Script(follower.machine(), List.of(Agent.QUIET).iterator());
            Outcome outcome = LiveRun.run(
                    target.qemu(), guest, follower, follower.checker(), new Until(script, this::poll), supervisor);
            if (outcome.divergence().isEmpty() && !poll() && examination != null && isHang(outcome)) {
                examination.hung().ifPresent(runs::add);
                isStopped = true;
            }
            return outcome;
        }

        private static boolean isHang(Outcome outcome) {
            return outcome.ending() instanceof Ending.Undecided undecided
                    && undecided.reason().contains("hangs");
        }

        private void told(Event event, long satp) {
            if (event.serial() != runs.size() || isStopped) {
                return;
            }
            if (event.phase() == Event.Phase.READY) {
                examination = new Examination(programs.get(event.serial()), traits, tap, new Frames());
            } else if (examination != null) {
                examination.accept(event, satp);
                poll();
            }
        }

        /** True once this boot is of no more use. */
        private boolean poll() {
            if (examination != null) {
                examination.poll(Pace.PATIENT, false).ifPresent(run -> {
                    runs.add(run);
                    examination = null;
                    isStopped = run.end() != Run.End.FINISHED;
                });
            }
            return isStopped;
        }
    }
}
