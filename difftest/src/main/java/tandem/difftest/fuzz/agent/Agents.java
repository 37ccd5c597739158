package tandem.difftest.fuzz.agent;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.io.Resources;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** An agent is a program in the guest that carries out a target's cases. This puts one there, and starts it. */
public final class Agents {
    /** For an agent, its cases, and the files that it makes. */
    private static final int BLOCKS_NEEDED = 112;

    private static final int INODES_NEEDED = 14;
    private static final int CONSOLE_LINES = 6;

    private Agents() {}

    /** A copy of the guest's disk. One that is full or is not xv6's is refused. */
    public static DiskImage diskOf(Guest guest) {
        if (!guest.hasDisk()) {
            throw new BadInputException("fuzzing needs the kernel's disk image; name it with --disk");
        }
        DiskImage disk = new DiskImage(guest.disk());
        disk.requireRoom(BLOCKS_NEEDED, INODES_NEEDED);
        return disk;
    }

    /** The guest, with the command {@code tandem-NAME} on a copy of its disk, and the files that it reads. */
    public static Guest install(Guest guest, String name, Map<String, byte[]> files) {
        DiskImage disk = diskOf(guest);
        disk.add("tandem-" + name, Resources.get("agent/" + name));
        new TreeMap<>(files).forEach(disk::add);
        return guest.withDisk(disk.bytes());
    }

    /** Runs the machine until the agent has told something, and gives the first thing that it told. */
    public static <T> T runUntil(List<T> told, GuestMonitor monitor, CommandScript script, RunControl control) {
        Outcome outcome = EmulatorRun.run(monitor, new StoppableScript(script, () -> !told.isEmpty()), control);
        if (told.isEmpty()) {
            String why = outcome.ending() instanceof Ending.Finished ? "the shell did not run it" : outcome.headline();
            throw new UndecidedException(
                    "this kernel cannot start a program, so there is nothing to fuzz: %s. Its console ends:\n%s"
                            .formatted(why, String.join("\n", Text.lastLines(outcome.console(), CONSOLE_LINES))));
        }
        return told.get(0);
    }
}
