package tandem.difftest.fuzz.targets.memory.run;

import java.time.Duration;
import java.util.List;
import java.util.function.Predicate;
import tandem.difftest.fuzz.agent.AllocationDebugger;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.engine.Standby;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.oracle.Oracle;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.reference.qemu.PlainQemu;

/** A program on a QEMU with no plugin and no emulator. The model judges what the agent prints. */
public record PlainQemuRun(Testbed testbed, KernelTraits traits, Program program, RunControl control) {
    /**
     * A run that is not over after {@code patience} is {@link RunResult.End#BROKEN}, with a hang among its violations.
     * It ends as soon as the violation shows, since many faults then leave the kernel busy for minutes.
     *
     * @param sought if it is a leak, the free memory is counted before and after, which is slow
     */
    public RunResult seek(Violation sought, Standby<PlainSession> sessions, Duration patience) {
        String census = sought.subject().equals(Violation.OF_SUPERPAGES) ? Agent.SUPERPAGE_CENSUS : Agent.CENSUS;
        String manner = sought.symptom() == Symptom.LEAK ? census : Agent.LOUD;
        Predicate<RunResult> isEnough = soFar -> soFar.shows(sought);
        if (!program.has(kind -> kind == OperationKind.FAIL_ALLOCATION)) {
            return sessions.use(control, session -> run(session, manner, isEnough, patience));
        }
        try (AllocationDebugger debugger = new AllocationDebugger(
                        new KernelDescription(testbed.guest().kernel()), Agent.FAILURE_REQUEST, Agent.SIGNATURE);
                PlainSession session = new PlainSession(testbed, debugger.flags(), control)) {
            return run(session, manner, isEnough, patience);
        }
    }

    /** Boots, and runs the program with no fault in mind. */
    public RunResult run(Duration patience) {
        try (PlainSession session = new PlainSession(testbed, control)) {
            return run(session, Agent.LOUD, soFar -> false, patience);
        }
    }

    private RunResult run(PlainSession session, String manner, Predicate<RunResult> isEnough, Duration patience) {
        PlainQemu.Reply reply = session.run(
                manner,
                program,
                traits,
                lines -> isEnough.test(judge(new PlainQemu.Reply(lines, PlainQemu.Stop.ENOUGH))),
                control.atMost(patience));
        if (reply.stop() == PlainQemu.Stop.TIMEOUT) {
            control.checkTime();
        }
        return judge(reply);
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
