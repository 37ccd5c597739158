package tandem.difftest.fuzz.targets.memory.diagnosis;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.kernel.KernelCode;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;

/** Follows calls, returns, traps and switches of stack, so that each instruction of the kernel has its {@link Call}. */
final class CallTracer implements Tracer {
    private static final int MOST_STEPS = 1_000_000;
    private static final int MOST_STEPS_OF_A_CALL = 10_000;

    private final KernelCode code;
    private final Listener listener;
    private final Map<Integer, Track> running = new HashMap<>();

    /** The threads that have been switched away from, by their sp. */
    private final Map<Long, Call> parked = new HashMap<>();

    private int steps;

    interface Listener {
        /** The instruction is about to run. In user mode it has no call. */
        void reached(Hart hart, Instruction instruction, @Nullable Call call);

        /** A process has made a system call, or has faulted. */
        void entered(Call handler);

        void returned(Call call);
    }

    private static final class Track {
        @Nullable
        Call call;

        /** The latest callee, for as long as a0 has its result. */
        @Nullable
        Call latest;

        @Nullable
        Trap lastTrap;

        boolean wasInProcess;
        boolean isSwitching;
    }

    CallTracer(KernelCode code, Listener listener) {
        this.code = code;
        this.listener = listener;
    }

    /** Keeps steps again, however many have been kept so far. */
    void renewStepBudget() {
        steps = 0;
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // Each trap is an object of its own.
    public void reached(Hart hart, Instruction i) {
        Track track = running.computeIfAbsent(hart.id(), id -> new Track());
        if (track.isSwitching) {
            track.call = parked.remove(hart.register(Register.SP));
            track.isSwitching = false;
        }
        if (track.lastTrap != null && track.lastTrap != hart.lastTrap()) {
            enterTrap(track, hart);
        }
        track.lastTrap = hart.lastTrap();
        track.wasInProcess = hart.privilege() == Privilege.USER;
        if (track.wasInProcess) {
            listener.reached(hart, i, null);
            return;
        }
        Call call = current(track, hart);
        followResult(track, i);
        listener.reached(hart, i, call);
        followFlow(track, call, hart, i);
    }

    private void enterTrap(Track track, Hart hart) {
        Trap trap = hart.lastTrap();
        boolean isFromProcess = track.wasInProcess || track.call == null;
        track.call = new Call(isFromProcess ? null : track.call, trap.epc(), 0, 0, trap);
        track.latest = null;
        if (isFromProcess && !trap.isInterrupt()) {
            track.call.entry = trap.is(Cause.USER_ECALL) ? hart.register(Register.A7) : -trap.cause();
            listener.entered(track.call);
        }
    }

    private Call current(Track track, Hart hart) {
        Call call = track.call == null ? new Call(null, 0, 0, 0, null) : track.call;
        if (call.caller != null && hart.pc() == call.returnAddress && hart.register(Register.SP) == call.sp) {
            finish(call, hart);
            track.latest = call;
            call = call.caller;
        } else if (call.entry == 0 && call.trap == null) {
            call.entry = hart.pc();
        }
        track.call = call;
        return call;
    }

    private void finish(Call call, Hart hart) {
        call.hasReturned = true;
        call.result = call.trap == null || call.trap.is(Cause.USER_ECALL) ? hart.register(Register.A0) : 0;
        listener.returned(call);
    }

    private static void followResult(Track track, Instruction i) {
        Call latest = track.latest;
        if (latest != null) {
            latest.isRead = i.rs1() == Register.A0 || i.rs2() == Register.A0;
            latest.isPassedOn = i.kind() == Behaviour.Kind.JUMP_REGISTER && i.rs1() == Register.RA;
            if (latest.isRead || latest.isPassedOn || i.rd() == Register.A0 || i.isCall()) {
                track.latest = null;
            }
        }
    }

    private void followFlow(Track track, Call call, Hart hart, Instruction i) {
        long pc = hart.pc();
        if (i.isCall()) {
            track.call = new Call(call, pc, pc + i.length(), hart.register(Register.SP), null);
            keep(call, pc, false, track.call);
        } else if (i.kind() == Behaviour.Kind.BRANCH) {
            keep(call, pc, i.function().applyAsLong(hart.register(i.rs1()), hart.register(i.rs2())) != 0, null);
        } else if (i.returnsFromTrap()) {
            Call handler = call;
            while (handler.trap == null && handler.caller != null) {
                handler = handler.caller;
            }
            finish(handler, hart);
            track.call = handler.caller;
        } else if (i.kind() == Behaviour.Kind.LOAD && i.rd() == Register.SP && isSwitch(hart, i)) {
            parked.put(hart.register(Register.SP), call);
            track.isSwitching = true;
        }
    }

    /** The trampoline loads sp too, and so does a handler that restores all its registers. */
    private boolean isSwitch(Hart hart, Instruction load) {
        return code.contains(hart.pc()) && load.rs1() != Register.SP;
    }

    /** A loop with a single branch, as in memset, counts as one step. */
    private void keep(Call call, long pc, boolean isTaken, @Nullable Call callee) {
        Call.Step step = new Call.Step(pc, isTaken, callee);
        List<Call.Step> kept = call.steps;
        boolean isRepeat = !kept.isEmpty() && kept.get(kept.size() - 1).equals(step);
        if (!isRepeat && kept.size() < MOST_STEPS_OF_A_CALL && steps < MOST_STEPS) {
            steps++;
            kept.add(step);
        }
    }
}
