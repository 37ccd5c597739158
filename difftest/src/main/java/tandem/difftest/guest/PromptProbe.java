package tandem.difftest.guest;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.emulator.machine.Board;

/** Learns what a guest's prompt looks like by booting it on the emulator, once, when that is first asked. */
public final class PromptProbe {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    /** These show which part of a prompt is the current folder. The machine's disk is a copy. */
    private static final List<String> CHANGE_OF_FOLDER = List.of("mkdir tandem-probe", "cd tandem-probe");

    private final Guest guest;
    private final Board board;
    private @Nullable PromptPattern pattern;

    public PromptProbe(Guest guest, Board board) {
        this.guest = guest;
        this.board = board;
    }

    /** The usual one, for a guest that gets to no prompt. */
    public synchronized PromptPattern pattern() {
        if (pattern == null) {
            pattern = guest.boot().isPresent() ? PromptPattern.ofBusybox(guest.prompts()) : learn();
        }
        return pattern;
    }

    private PromptPattern learn() {
        GuestMonitor monitor = new GuestMonitor(guest.load(board.withHarts(1)), guest);
        RunControl control = new RunControl(Optional.of(PATIENCE), (instructions, line) -> {});
        CommandScript script = new CommandScript(monitor, Collections.emptyIterator());
        EmulatorRun.run(monitor, script, control);
        if (!script.isDone()) {
            return PromptPattern.USUAL;
        }
        String boot = monitor.console().toString();
        script.continueWith(CHANGE_OF_FOLDER.iterator());
        EmulatorRun.run(monitor, script, control);
        return PromptPattern.of(boot, script.isDone() ? monitor.console().toString() : boot, guest.prompts());
    }
}
