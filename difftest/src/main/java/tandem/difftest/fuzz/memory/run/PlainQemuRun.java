package tandem.difftest.fuzz.memory.run;

import java.time.Duration;
import java.util.List;
import tandem.difftest.fuzz.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.memory.oracle.Oracle;
import tandem.difftest.fuzz.memory.program.Program;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.trace.verdict.UndecidedException;

/** A program on a QEMU of its own, with no plugin and no emulator. The model judges what the agent prints. */
public final class PlainQemuRun {
    private static final Duration BOOT_PATIENCE = Duration.ofMinutes(2);

    private PlainQemuRun() {}

    /**
     * A run that is not over after {@code patience} is {@link RunResult.End#BROKEN}, with a hang among its violations.
     *
     * @param countsPages whether to count the free pages before and after, which is slow, and shows a leak
     */
    public static RunResult of(
            FuzzTarget target, KernelTraits traits, Program program, boolean countsPages, Duration patience) {
        PromptPattern prompt = target.prompt().pattern();
        PlainQemu.Reply reply;
        try (PlainQemu qemu =
                new PlainQemu(target.qemu(), Agent.install(target.guest(), List.of(program)), target.board())) {
            if (qemu.boot(prompt, BOOT_PATIENCE).stop() != PlainQemu.Stop.PROMPT) {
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
        RunResult.End end = reply.stop() == PlainQemu.Stop.PROMPT ? RunResult.End.FINISHED : RunResult.End.BROKEN;
        return new RunResult(program, end, oracle.violations(), 0, oracle.isScarce());
    }
}
