package tandem.difftest.fuzz.isa;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;

/** Runs programs one after another in one QEMU, with the emulator following. */
record BatchRunner(Qemu qemu, Optional<FaultInjection> injection, RunControl control) {
    /** A program takes a few thousand. */
    private static final long MOST_INSTRUCTIONS_EACH = 100_000;

    /**
     * How a run went.
     *
     * @param begun how many of the programs were started; if the run failed, it was in the last of them
     */
    record Result(Outcome outcome, int begun, IsaCoverage coverage) {}

    /** Runs them up to the first that locks PMP, or to the first divergence. */
    Result run(List<List<Snippet>> programs) {
        int fit = (int) programs.stream()
                .takeWhile(program -> program.stream().noneMatch(Snippet::locksPmp))
                .count();
        Guest guest = ProgramImage.guest(programs.subList(0, Math.min(fit + 1, programs.size())));
        FollowingEmulator follower = new FollowingEmulator(
                guest, Board.DEFAULT.withRam(ProgramMemory.RAM_BYTES).withProfile(qemu.profile()), injection);
        Watch watch = new Watch();
        follower.checker().listen(watch);
        follower.machine().onTrap((hart, from, trap) -> watch.coverage.add(trap));
        CommandScript nobody = new CommandScript(follower.monitor(), Collections.emptyIterator());
        Outcome outcome = PluginRun.run(qemu, guest, follower, follower.checker(), nobody, control.lap());
        return new Result(outcome, watch.begun, watch.coverage);
    }

    private static final class Watch implements Checker.Listener {
        final IsaCoverage coverage = new IsaCoverage();
        int begun;
        long start;

        @Override
        public void ran(long index, Hart hart, Privilege privilege) {
            coverage.add(hart.commit());
            if (hart.commit().pc == ProgramImage.FRESH_START) {
                begun++;
                start = index;
            } else if (index - start > MOST_INSTRUCTIONS_EACH) {
                throw new UndecidedException(
                        "a generated program does not end, on either side, at " + Hex.of(hart.pc()));
            }
        }
    }
}
