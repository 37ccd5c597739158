package tandem.difftest.fuzz.memory.diagnosis;

import java.util.ArrayList;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Cause;
import tandem.emulator.hart.Hart;
import java.util.HashMap;
import tandem.emulator.isa.Instruction;
import tandem.difftest.guest.KernelCode;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.hart.Tracer;
import tandem.emulator.isa.Trap;
/** Follows calls, returns, traps and switches of stack, so that each instruction of the kernel has its {@link Call}. */
final class CallTracer implements Tracer {
    private static final int MOST_STEPS = 2_000_000;
    private static final int MOST_STEPS_OF_A_CALL = 10_000;

    private final KernelCode code;
    private final Listener listener;
    private final Map<Integer, Thread> running = new HashMap<>();

    /** The threads that have been switched away from, by their sp. */
    private final Map<Long, Call> parked = new HashMap<>();

    private final List<Call> entries = new ArrayList<>();
    private boolean keepsSteps;
    private int steps;

    interface Listener {
        /** The instruction is about to run. In user mode it has no call. */
        void reached(Hart hart, Instruction instruction, @Nullable Call call);

        void returned(Call call);
    }

    private static final class Thread {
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

    void keepSteps(boolean keeps) {
        keepsSteps = keeps;
    }

    /** The exceptions that processes took while steps were kept. */
    List<Call> entries() {
        return entries;
    }

    @Override
    @SuppressWarnings("ReferenceEquality") // Each trap is an object of its own.
    public void reached(Hart hart, Instruction i) {
        Thread thread = running.computeIfAbsent(hart.id(), id -> new Thread());
        if (thread.isSwitching) {
            thread.call = parked.remove(hart.register(Register.SP));
            thread.isSwitching = false;
        }
        if (thread.lastTrap != null && thread.lastTrap != hart.lastTrap()) {
            enterTrap(thread, hart);
        }
        thread.lastTrap = hart.lastTrap();
        thread.wasInProcess = hart.privilege() == Privilege.USER;
        if (thread.wasInProcess) {
            listener.reached(hart, i, null);
            return;
        }
        Call call = current(thread, hart);
        followResult(thread, i);
        listener.reached(hart, i, call);
        followFlow(thread, call, hart, i);
    }

    private void enterTrap(Thread thread, Hart hart) {
        Trap trap = hart.lastTrap();
        boolean isFromProcess = thread.wasInProcess || thread.call == null;
        thread.call = new Call(isFromProcess ? null : thread.call, trap.epc(), 0, 0, trap);
        thread.latest = null;
        if (isFromProcess && keepsSteps && !trap.isInterrupt()) {
            thread.call.entry = trap.is(Cause.USER_ECALL) ? hart.register(Register.A7) : -trap.cause();
            entries.add(thread.call);
        }
    }

    private Call current(Thread thread, Hart hart) {
        Call call = thread.call == null ? new Call(null, 0, 0, 0, null) : thread.call;
        if (call.caller != null && hart.pc() == call.returnAddress && hart.register(Register.SP) == call.sp) {
            finish(call, hart);
            thread.latest = call;
            call = call.caller;
        } else if (call.entry == 0 && call.trap == null) {
            call.entry = hart.pc();
        }
        thread.call = call;
        return call;
    }

    private void finish(Call call, Hart hart) {
        call.hasReturned = true;
        call.result = call.trap == null || call.trap.is(Cause.USER_ECALL) ? hart.register(Register.A0) : 0;
        listener.returned(call);
    }

    private static void followResult(Thread thread, Instruction i) {
        Call latest = thread.latest;
        if (latest != null) {
            latest.isRead = i.rs1() == Register.A0 || i.rs2() == Register.A0;
            latest.isPassedOn = i.kind() == Behaviour.Kind.JUMP_REGISTER && i.rs1() == Register.RA;
            if (latest.isRead || latest.isPassedOn || i.rd() == Register.A0 || i.isCall()) {
                thread.latest = null;
            }
        }
    }

    private void followFlow(Thread thread, Call call, Hart hart, Instruction i) {
        long pc = hart.pc();
        if (i.isCall()) {
            thread.call = new Call(call, pc, pc + i.length(), hart.register(Register.SP), null);
            keep(call, pc, false, thread.call);
        } else if (i.kind() == Behaviour.Kind.BRANCH) {
            keep(call, pc, i.function().applyAsLong(hart.register(i.rs1()), hart.register(i.rs2())) != 0, null);
        } else if (i.returnsFromTrap()) {
            Call handler = call;
            while (handler.trap == null && handler.caller != null) {
                handler = handler.caller;
            }
            finish(handler, hart);
            thread.call = handler.caller;
        } else if (i.kind() == Behaviour.Kind.LOAD && i.rd() == Register.SP && isSwitch(hart, i)) {
            parked.put(hart.register(Register.SP), call);
            thread.isSwitching = true;
        }
    }

    /** The trampoline loads sp too, and so does a handler that restores all its registers. */
    private boolean isSwitch(Hart hart, Instruction load) {
        return code.contains(hart.pc()) && load.rs1() != Register.SP;
    }

    private void keep(Call call, long pc, boolean isTaken, @Nullable Call callee) {
        if (keepsSteps && call.steps.size() < MOST_STEPS_OF_A_CALL && steps < MOST_STEPS) {
            steps++;
            call.steps.add(new Call.Step(pc, isTaken, callee));
        }
    }
}
