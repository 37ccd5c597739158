package tandem.difftest.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.investigate.gdb.ChosenProgram;
import tandem.difftest.investigate.gdb.GdbServer;
import tandem.difftest.investigate.gdb.LiveSession;
import tandem.difftest.report.text.DivergenceText;
import tandem.difftest.report.text.TextReport;
import tandem.emulator.BadInputException;
import tandem.emulator.memory.PageWalk;

/** The flag that ties GDB to one user program, and what else the commands that serve GDB share. */
final class ProgramOption {
    @Option(
            names = "--program",
            paramLabel = "NAME",
            description = "Give GDB this user program's symbols, and stop in no other program.")
    @Nullable
    String name;

    ChosenProgram choose(Guest guest, CodeLocator locator) {
        return new ChosenProgram(guest, locator, Optional.ofNullable(name));
    }

    /** Fails if the flag was given to a run that GDB cannot reach. */
    void check(boolean servesGdb, String flag) {
        if (name != null && !servesGdb) {
            throw new BadInputException("--program is for GDB, which needs " + flag);
        }
    }

    LiveSession.Debugging debugging(GdbServer server, boolean holdsAtReset, GuestMonitor monitor) {
        return new LiveSession.Debugging(
                server,
                holdsAtReset,
                choose(monitor.guest(), monitor.locator()),
                ProgramOption::walkText,
                TextReport::of);
    }

    static String walkText(PageWalk walk) {
        return DivergenceText.walk(walk).toString();
    }
}
