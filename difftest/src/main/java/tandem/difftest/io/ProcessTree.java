package tandem.difftest.io;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Kills a process with all its descendants. */
final class ProcessTree {
    /** A process that belongs to another user cannot be stopped, and may go on forking. */
    private static final int MOST_ROUNDS = 10;

    private ProcessTree() {}

    /** They are all stopped first. A child that was born just before its parent died could not be found. */
    static void kill(ProcessHandle root) {
        Set<ProcessHandle> stopped = new LinkedHashSet<>();
        for (int round = 0; round < MOST_ROUNDS && root.isAlive(); round++) {
            List<ProcessHandle> running = Stream.concat(Stream.of(root), root.descendants())
                    .filter(process -> !stopped.contains(process))
                    .toList();
            if (!stopped.addAll(running) || !stop(running)) {
                break;
            }
        }
        stopped.forEach(ProcessHandle::destroyForcibly);
    }

    /** Java cannot send SIGSTOP itself. This gives false if no shell could be started to do it. */
    private static boolean stop(List<ProcessHandle> processes) {
        List<String> command = new ArrayList<>(List.of("/bin/sh", "-c", "kill -STOP \"$@\"", "sh"));
        processes.forEach(process -> command.add(Long.toString(process.pid())));
        try (InputStream output =
                new ProcessBuilder(command).redirectErrorStream(true).start().getInputStream()) {
            // This waits for the shell's end, even on a thread that has been interrupted.
            output.readAllBytes();
            return true;
        } catch (IOException e) {
            return false;
        }
    }
}
