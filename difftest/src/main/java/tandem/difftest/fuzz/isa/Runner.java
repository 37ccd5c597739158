package tandem.difftest.fuzz.isa;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.live.LiveRun;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.machine.Board;

/** Runs programs one after another in one QEMU, with the emulator following. */
record Runner(Qemu qemu, Optional<Injection> injection, Supervisor supervisor) {
    /** A program takes a few thousand. */
    private static final long MOST_INSTRUCTIONS_EACH = 100_000;

    /**
     * How a run went.
     *
     * @param begun how many of the programs were started; if the run failed, it was in the last of them
     */
    record Result(Outcome outcome, int begun, Reach reach) {}

    /** Runs them up to the first that locks PMP, or to the first divergence. */
    Result run(List<List<Snippet>> programs) {
        int fit = (int) programs.stream()
                .takeWhile(program -> program.stream().noneMatch(Snippet::locksPmp))
                .count();
        Guest guest = Image.guest(programs.subList(0, Math.min(fit + 1, programs.size())));
        Follower follower =
                new Follower(guest, Board.DEFAULT.withRam(Arena.RAM_BYTES).withProfile(qemu.profile()), injection);
        Watch watch = new Watch();
        follower.checker().listen(watch);
        follower.machine().onTrap((hart, from, trap) -> watch.reach.add(trap));
        Script nobody = new Script(follower.machine(), Collections.emptyIterator());
        Outcome outcome = LiveRun.run(qemu, guest, follower, follower.checker(), nobody, supervisor.lap());
        return new Result(outcome, watch.begun, watch.reach);
    }

    private static final class Watch implements Checker.Listener {
        final Reach reach = new Reach();
        int begun;
        long start;

        @Override
        public void ran(long index, Hart hart, Privilege privilege) {
            reach.add(hart.commit());
            if (hart.commit().pc == Image.FRESH_START) {
                begun++;
                start = index;
            } else if (index - start > MOST_INSTRUCTIONS_EACH) {
                throw new UndecidedException(
                        "a generated program does not end, on either side, at " + Hex.of(hart.pc()));
            }
        }
    }
}
