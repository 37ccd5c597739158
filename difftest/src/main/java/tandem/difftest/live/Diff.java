package tandem.difftest.live;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Script;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.lockstep.Follower;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.qemu.PluginException;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.recording.Detail;
import tandem.difftest.recording.End;
import tandem.difftest.recording.Header;
import tandem.difftest.recording.RecordingWriter;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.verdict.Outcome;
import tandem.emulator.machine.Board;

/** A guest, a QEMU, and a board on which the two get along: all that a run in lockstep needs. */
public record Diff(Qemu qemu, Guest guest, Board board) {
    /** Fits the board to the guest and to QEMU. The guest is tried first, so that bad input is the first complaint. */
    public static Diff prepare(Supplier<Qemu> finder, Guest guest, Board wanted, Supervisor supervisor) {
        Board board = BoardProbe.fit(guest, wanted, supervisor);
        Qemu qemu = finder.get();
        return new Diff(qemu, guest, board.withProfile(qemu.profile()));
    }

    /** Types each command at the shell's next prompt, and ends at the prompt after the last. */
    public Outcome run(List<String> commands, Optional<Injection> injection, Supervisor supervisor) {
        return run(commands, injection, UnaryOperator.identity(), refusal -> {}, supervisor);
    }

    /** The same through QEMU's text log, which needs no plugin. */
    public Outcome runLogged(List<String> commands, Optional<Injection> injection, Supervisor supervisor) {
        Follower follower = new Follower(guest, board, injection);
        return LoggedRun.run(qemu, guest, follower, new Script(follower.machine(), commands.iterator()), supervisor);
    }

    /** Through the plugin, or else, having told {@code announce} why that cannot load, through the log. */
    public Outcome runEitherWay(
            List<String> commands, Optional<Injection> injection, Consumer<String> announce, Supervisor supervisor) {
        List<PluginException> refusals = new ArrayList<>();
        Outcome outcome = run(commands, injection, UnaryOperator.identity(), refusals::add, supervisor);
        if (refusals.isEmpty()) {
            return outcome;
        }
        String notice =
                "The plugin cannot load, so this run follows QEMU's text log, which is far slower and shows less ("
                        + refusals.get(0).reason() + ").";
        announce.accept(notice);
        return runLogged(commands, injection, supervisor).withNotes(List.of(notice));
    }

    /** Runs through the plugin, and writes what QEMU did to a file, however the run ends, unless QEMU ran nothing. */
    public Outcome record(
            List<String> commands, Optional<Injection> injection, Path file, Detail detail, Supervisor supervisor) {
        Header header = Header.of(qemu.version(), guest, board, commands, detail);
        try (RecordingWriter writer = new RecordingWriter(file, header, guest)) {
            Outcome outcome = run(commands, injection, writer.sink()::andThen, refusal -> {}, supervisor);
            if (outcome.instructions() == 0) {
                return outcome.withNotes(List.of("Nothing was recorded."));
            }
            writer.finish(End.of(outcome.ending()));
            return outcome.withNotes(List.of("The recording is " + file + "."));
        }
    }

    private Outcome run(
            List<String> commands,
            Optional<Injection> injection,
            UnaryOperator<TraceSink> beforeChecker,
            Consumer<PluginException> refused,
            Supervisor supervisor) {
        Follower follower = new Follower(guest, board, injection);
        Script script = new Script(follower.machine(), commands.iterator());
        return LiveRun.run(qemu, guest, follower, beforeChecker.apply(follower.checker()), script, supervisor, refused);
    }
}
