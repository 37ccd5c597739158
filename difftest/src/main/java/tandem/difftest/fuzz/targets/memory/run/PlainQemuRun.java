package tandem.difftest.fuzz.targets.memory.run;

import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Oracle;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.trace.verdict.UndecidedException;

/** A program on a QEMU of its own, with no plugin and no emulator. The model judges what the agent prints. */
public final class PlainQemuRun {
    private static final Duration BOOT_PATIENCE = Duration.ofMinutes(2);

    private final Testbed testbed;
    private final KernelTraits traits;
    private final Program program;
    private final RunControl control;

    private PlainQemuRun(Testbed testbed, KernelTraits traits, Program program, RunControl control) {
        this.testbed = testbed;
        this.traits = traits;
        this.program = program;
        this.control = control;
    }

    /**
     * A run that is not over after {@code patience} is {@link RunResult.End#BROKEN}, with a hang among its violations.
     * It ends as soon as the violation shows, since many faults then leave the kernel busy for minutes.
     *
     * @param sought if it is a leak, the free memory is counted before and after, which is slow
     */
    public static RunResult of(
            Testbed testbed,
            KernelTraits traits,
            Program program,
            Violation sought,
            Duration patience,
            RunControl control) {
        String census = sought.subject().equals(Violation.OF_SUPERPAGES) ? Agent.SUPERPAGE_CENSUS : Agent.CENSUS;
        String command = sought.symptom() == Symptom.LEAK ? census : Agent.LOUD;
        PlainQemuRun run = new PlainQemuRun(testbed, traits, program, control);
        Predicate<RunResult> isEnough = soFar -> soFar.shows(sought);
        if (!program.has(kind -> kind == OperationKind.FAIL_ALLOCATION)) {
            return run.run(List.of(), command, isEnough, patience);
        }
        try (AllocationSaboteur saboteur =
                new AllocationSaboteur(new KernelDescription(testbed.guest().kernel()))) {
            return run.run(saboteur.flags(), command, isEnough, patience);
        }
    }

    /** Runs a program with no fault in mind. */
    public static RunResult of(Testbed testbed, KernelTraits traits, Program program, Duration patience) {
        return new PlainQemuRun(testbed, traits, program, RunControl.none())
                .run(List.of(), Agent.LOUD, soFar -> false, patience);
    }

    private RunResult run(List<String> flags, String command, Predicate<RunResult> isEnough, Duration patience) {
        Guest guest = Agent.install(testbed.guest(), List.of(program), traits.calls());
        try (PlainQemu qemu = new PlainQemu(testbed.qemu(), guest, testbed.board(), flags)) {
            if (qemu.boot(testbed.prompt().pattern(), control.atMost(BOOT_PATIENCE))
                            .stop()
                    != PlainQemu.Stop.PROMPT) {
                control.checkTime();
                throw new UndecidedException(
                        "the kernel reaches its shell on the emulator, but not on " + testbed.qemu());
            }
            PlainQemu.Reply reply = qemu.run(
                    command,
                    lines -> isEnough.test(judge(new PlainQemu.Reply(lines, PlainQemu.Stop.ENOUGH))),
                    control.atMost(patience));
            if (reply.stop() == PlainQemu.Stop.TIMEOUT) {
                control.checkTime();
            }
            return judge(reply);
        }
    }

    private RunResult judge(PlainQemu.Reply reply) {
        Oracle oracle = new Oracle(program, traits);
        Agent.events(reply.text()).forEach(oracle::accept);
        if (!oracle.readConsole(reply.text(), List.of()) && reply.stop() == PlainQemu.Stop.TIMEOUT) {
            oracle.hung(List.of());
        }
        RunResult.End end = reply.stop() == PlainQemu.Stop.PROMPT ? RunResult.End.FINISHED : RunResult.End.BROKEN;
        return new RunResult(program, end, oracle.violations(), 0, oracle.isScarce());
    }
}
