package tandem.difftest.fuzz.run;

import java.time.Duration;
import java.util.List;
import tandem.difftest.fuzz.oracle.Oracle;
import tandem.difftest.fuzz.oracle.Traits;
import tandem.difftest.fuzz.program.Program;
import tandem.difftest.qemu.PlainQemu;
import tandem.difftest.verdict.UndecidedException;

/** A program on a QEMU of its own, with no plugin and no emulator. The model judges what the agent prints. */
public final class PlainRun {
    private static final Duration BOOT_PATIENCE = Duration.ofMinutes(2);

    private PlainRun() {}

    /**
     * A run that is not over after {@code patience} is {@link Run.End#BROKEN}, with a hang among its violations.
     *
     * @param countsPages whether to count the free pages before and after, which is slow, and shows a leak
     */
    public static Run of(Target target, Traits traits, Program program, boolean countsPages, Duration patience) {
        PlainQemu.Reply reply;
        try (PlainQemu qemu =
                new PlainQemu(target.qemu(), Agent.install(target.guest(), List.of(program)), target.board())) {
            if (qemu.boot(BOOT_PATIENCE).stop() != PlainQemu.Stop.PROMPT) {
                throw new UndecidedException(
                        "the kernel reaches its shell on the emulator, but not on " + target.qemu());
            }
            reply = qemu.run(countsPages ? Agent.CENSUS : Agent.LOUD, patience);
        }
        Oracle oracle = new Oracle(program, traits);
        Agent.events(reply.text()).forEach(oracle::accept);
        if (!oracle.readConsole(reply.text(), List.of()) && reply.stop() == PlainQemu.Stop.TIMEOUT) {
            oracle.hung(List.of());
        }
        Run.End end = reply.stop() == PlainQemu.Stop.PROMPT ? Run.End.FINISHED : Run.End.BROKEN;
        return new Run(program, end, oracle.violations(), 0, oracle.isScarce());
    }
}
