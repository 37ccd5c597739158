package tandem.difftest.reference;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.KernelNeeds;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.UserCommands;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.reference.qemu.PluginRun;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.reference.recording.DetailWindow;
import tandem.difftest.reference.recording.RecordingEnd;
import tandem.difftest.reference.recording.RecordingHeader;
import tandem.difftest.reference.recording.RecordingWriter;
import tandem.difftest.reference.recording.StandaloneRun;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Board;

/** A guest, a QEMU, and a board on which the two get along: all that a run in lockstep needs. */
public record Diff(Qemu qemu, Guest guest, Board board) {
    /** Fits the board to the guest and to QEMU. The guest is tried first, so that bad input is the first complaint. */
    public static Diff prepare(Supplier<Qemu> finder, Guest guest, Board wanted, RunControl control) {
        Board board = BoardProbe.fit(guest, wanted, control);
        Qemu qemu = finder.get();
        Board shared = board.withProfile(qemu.behaviours(guest).profile());
        KernelNeeds.unmet(guest, shared).ifPresent(need -> {
            throw new UndecidedException(need + ". It cannot start on " + qemu + "; name another with --qemu");
        });
        return new Diff(qemu, guest, shared);
    }

    /** Types each command at the shell's next prompt, and ends at the prompt after the last. */
    public Outcome run(List<String> commands, Optional<FaultInjection> injection, RunControl control) {
        return run(new FollowingEmulator(guest, board, injection), commands, UnaryOperator.identity(), control);
    }

    /** The same through QEMU's text log, which needs no plugin. */
    public Outcome runLogged(List<String> commands, Optional<FaultInjection> injection, RunControl control) {
        FollowingEmulator follower = new FollowingEmulator(guest, board, injection);
        UserCommands input = new UserCommands(follower.monitor(), commands);
        return input.addStatusesTo(TextLogRun.run(qemu, guest, follower, input, control));
    }

    /** Through the plugin, or else, having told {@code announce} why that cannot load, through the log. */
    public Outcome runEitherWay(
            List<String> commands, Optional<FaultInjection> injection, Consumer<String> announce, RunControl control) {
        FollowingEmulator follower = new FollowingEmulator(guest, board, injection);
        UserCommands input = new UserCommands(follower.monitor(), commands);
        return input.addStatusesTo(QemuLockstep.run(qemu, guest, follower, input, control, announce));
    }

    public RecordingHeader header(List<String> commands, DetailWindow detail) {
        return RecordingHeader.of(qemu.version(), guest, board, commands, detail);
    }

    /** Runs through the plugin, and writes what QEMU did to a file, however the run ends, unless QEMU ran nothing. */
    public Outcome record(RecordingHeader header, Optional<FaultInjection> injection, Path file, RunControl control) {
        Outcome outcome = record(new FollowingEmulator(guest, board, injection), header, file, control);
        return StandaloneRun.confirm(outcome, guest, header, control);
    }

    /** The same with an emulator of the caller's, on this guest and board. */
    public Outcome record(FollowingEmulator follower, RecordingHeader header, Path file, RunControl control) {
        try (RecordingWriter writer = new RecordingWriter(file, header, guest)) {
            Outcome outcome = run(follower, header.commands(), writer.sink()::andThen, control);
            if (outcome.instructions() == 0) {
                return outcome.withNotes(List.of("Nothing was recorded."));
            }
            writer.finish(RecordingEnd.of(outcome.ending()));
            return outcome.withNotes(List.of("The recording is " + file + "."));
        }
    }

    private Outcome run(
            FollowingEmulator follower,
            List<String> commands,
            UnaryOperator<TraceSink> beforeChecker,
            RunControl control) {
        UserCommands input = new UserCommands(follower.monitor(), commands);
        return input.addStatusesTo(
                PluginRun.run(qemu, guest, follower, beforeChecker.apply(follower.checker()), input, control));
    }
}
