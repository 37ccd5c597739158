package tandem.difftest.fuzz.targets.isa;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.FullSpeedReplay;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Runs programs one after another in one QEMU, with the emulator following, and then again at full speed. */
record BatchRunner(Qemu qemu, Optional<FaultInjection> injection, boolean notesFeatures, RunControl control) {
    /** Most programs take a few thousand, and one with loops a hundred thousand. */
    private static final long MOST_INSTRUCTIONS_EACH = 2_000_000;

    /**
     * How a run went.
     *
     * @param begun how many of the programs were started; if the run failed, it was in the last of them
     * @param features those of each program, if they were asked for
     */
    record Result(Outcome outcome, int begun, IsaCoverage coverage, List<ProgramFeatures> features) {}

    /** Runs them up to the first that locks PMP, or to the first divergence. */
    Result run(List<List<Snippet>> programs) {
        try (ScratchFolder scratch = ScratchFolder.create()) {
            return record(programs, scratch.resolve("batch.tandem"));
        }
    }

    /** The same, and leaves QEMU's side in a file. */
    Result record(List<List<Snippet>> programs, Path file) {
        int fit = (int) programs.stream()
                .takeWhile(program -> program.stream().noneMatch(Snippet::locksPmp))
                .count();
        Guest guest = ProgramImage.guest(programs.subList(0, Math.min(fit + 1, programs.size())));
        Diff diff = new Diff(
                qemu, guest, Board.DEFAULT.withRam(ProgramMemory.RAM_BYTES).withProfile(qemu.profile()));
        FollowingEmulator follower = new FollowingEmulator(guest, diff.board(), injection);
        Watch watch = new Watch(follower.machine());
        follower.checker().listenToInterpreter(watch);
        follower.machine().onTrap(watch);
        Outcome outcome = diff.record(follower, diff.header(List.of(), DetailWindow.NONE), file, control.lap());
        if (outcome.verdict() == Verdict.PASS) {
            try (Recording recording = new Recording(file)) {
                outcome = FullSpeedReplay.confirm(outcome, recording, control);
            }
        }
        long end = outcome.divergence().map(Divergence::index).orElse(Long.MAX_VALUE);
        int begun = (int) watch.starts.stream().filter(start -> start <= end).count();
        return new Result(outcome, begun, watch.coverage, watch.features);
    }

    private final class Watch implements Checker.Listener, Hart.TrapListener {
        final IsaCoverage coverage = new IsaCoverage(qemu.profile());
        final List<Long> starts = new ArrayList<>();
        final List<ProgramFeatures> features = new ArrayList<>();
        private final Machine machine;
        private long start;

        Watch(Machine machine) {
            this.machine = machine;
            machine.watch(ProgramImage.FRESH_START, hart -> begin());
        }

        private void begin() {
            start = machine.clock().instructions();
            starts.add(start);
            if (notesFeatures) {
                features.add(new ProgramFeatures(machine.ram()));
            }
        }

        @Override
        public void ran(long index, Hart hart, Privilege privilege) {
            coverage.add(hart.commit());
            if (!features.isEmpty()) {
                features.get(features.size() - 1).ran(hart, privilege);
            }
            if (index - start > MOST_INSTRUCTIONS_EACH) {
                throw new UndecidedException(
                        "a generated program does not end, on either side, at " + Hex.of(hart.pc()));
            }
        }

        @Override
        public void trapped(Hart hart, Privilege from, Trap trap) {
            coverage.add(trap);
            if (!features.isEmpty()) {
                features.get(features.size() - 1).trapped(hart, from, trap);
            }
        }
    }
}
