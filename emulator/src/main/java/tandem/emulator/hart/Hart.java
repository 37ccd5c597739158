package tandem.emulator.hart;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.Stateful;

/**
 * One hardware thread. It either {@linkplain #run runs} at full speed, or {@linkplain #step steps} and says what each
 * instruction did. In both, its owner decides when it takes an interrupt.
 */
public final class Hart implements Stateful {
    final long[] x = new long[Register.TOTAL];
    final Profile profile;
    final Clock clock;
    final Memory ram;
    final CsrFile csrs;
    final Mmu mmu;
    final DataPort data;
    final Atomics atomics;
    final TrapUnit traps;
    final InterruptUnit interrupts;
    long pc;
    Privilege privilege = Privilege.MACHINE;
    Inputs inputs = Inputs.OWN;
    Choices choices = Choices.NONE;
    Fault fault = Fault.none();
    WalkCheck walkCheck = WalkCheck.NONE;

    @Nullable
    MemoryWatcher watcher;

    @Nullable
    Tracer lockTracer;

    @Nullable
    OldTables oldTables;

    @Nullable
    Coverage coverage;

    Accelerator accelerator = Accelerator.NONE;
    long fences;
    boolean waiting;

    private final int id;
    private final DecodeCache code;
    private final Interpreter interpreter;
    private final Port port;
    private final BlockInterpreter blocks;
    private final Commit commit = new Commit();
    private final GuestException exception = new GuestException();
    private final List<TrapListener> trapListeners = new ArrayList<>();
    private Trap lastTrap = new Trap(0, 0, 0);

    /** In {@link #run}, the instruction that is to blame for an exception. There is none during a fetch. */
    private @Nullable Instruction running;

    private @Nullable Tracer tracer;
    private long lastTrapIndex;

    /** Whether a region may start at the pc. Straight-line code is left to the interpreter, so that few do. */
    private boolean atEntry = true;

    /** Told of each trap, once the hart has entered its handler. */
    @FunctionalInterface
    public interface TrapListener {
        void trapped(Hart hart, Privilege from, Trap trap);
    }

    /** What the harts of one machine have in common. */
    public record Shared(
            Profile profile, boolean hasPmp, long resetPc, Clock clock, Bus bus, DecodeCache code, BlockCache blocks) {}

    public Hart(int id, Shared shared) {
        this.id = id;
        this.profile = shared.profile;
        this.clock = shared.clock;
        this.ram = shared.bus.ram();
        this.code = shared.code;
        this.pc = shared.resetPc;
        this.csrs = new CsrFile(id, profile, shared.hasPmp, clock);
        this.mmu = new Mmu(this, shared.bus);
        this.data = new DataPort(this, mmu, commit);
        this.atomics = new Atomics(this, data);
        this.traps = new TrapUnit(this);
        this.interrupts = new InterruptUnit(this);
        this.interpreter = new Interpreter(this);
        this.port = new Port(this);
        this.blocks = new BlockInterpreter(this, port, shared.blocks);
        mmu.modeChanged();
    }

    /** Runs until the clock has counted {@code limit} instructions, or a trap or {@link Clock#endTurn} comes first. */
    public void run(long limit) {
        data.logging = false;
        clock.limit = limit;
        port.observer = null;
        try {
            while (clock.instructions < clock.limit) {
                long start = clock.instructions;
                running = null;
                if (!isFollowed()) {
                    // Blocks are found through the TLB, which this fills.
                    int word = mmu.fetch(pc);
                    blocks.run();
                    if (clock.instructions == start) {
                        execute(code.get(this, pc, word));
                    }
                } else if (!atEntry || accelerate(clock.limit - start) == 0) {
                    execute(code.get(this, pc, mmu.fetch(pc)));
                }
            }
        } catch (GuestException e) {
            raise(e, running);
        }
    }

    /** Whether someone is to be told of each instruction. */
    boolean isFollowed() {
        return tracer != null || port.student != null;
    }

    /** Runs the instruction at the pc. */
    void execute(Instruction instruction) {
        running = instruction;
        if (tracer != null) {
            tracer.reached(this, instruction);
        }
        long next = interpreter.execute(instruction, pc);
        if (coverage != null && privilege != Privilege.USER) {
            coverage.add(pc, instruction, next);
        }
        moveOn(instruction, next);
    }

    private void moveOn(Instruction done, long next) {
        Accelerator.Student student = port.student;
        if (student != null && !student.saw(pc, done, next)) {
            port.student = null;
        }
        atEntry = next != pc + done.length() || done.isSpecial();
        port.hasLooped = next <= pc && done.mayCloseLoop();
        pc = next;
        clock.instructions++;
    }

    /**
     * Runs up to {@code budget} instructions that can neither trap nor take an input, if the accelerator has code for
     * them, and says how many they were. It stays clear of a planted fault, which only {@link #step} carries out.
     */
    public long sprint(long budget, Accelerator.Observer observer) {
        waiting = false;
        port.observer = observer;
        return accelerate(Math.min(budget, fault.quietStretch(clock.instructions)));
    }

    /** Whether a {@link #sprint} is worth trying here. */
    public boolean isAtEntry() {
        return atEntry;
    }

    long accelerate(long budget) {
        port.pc = pc;
        long count = tracer == null || port.isTraced ? accelerator.run(port, budget) : 0;
        pc = port.pc;
        atEntry = false;
        clock.instructions += count;
        return count;
    }

    public void use(Accelerator fast) {
        accelerator = fast;
    }

    /**
     * Runs one instruction and describes it in {@link #commit}.
     *
     * @return false if the fetch faulted, so that the hart trapped and no instruction ran
     */
    public boolean step() {
        data.logging = true;
        waiting = false;
        commit.pc = pc;
        commit.access = 0;
        commit.loaded = 0;
        commit.stored = 0;
        Instruction instruction = null;
        try {
            instruction = code.get(this, pc, mmu.fetch(pc));
            commit.bits = instruction.bits();
            traps.checkTarget(instruction);
            long next = interpreter.execute(instruction, pc);
            int rd = instruction.rd();
            if (rd != 0 && fault.strikes(Fault.Kind.RESULT, clock.instructions)) {
                x[rd] ^= 1;
            }
            commit.trapped = false;
            commit.rd = rd;
            commit.result = x[rd];
            commit.fcsr = instruction.kind() == Behaviour.Kind.FLOAT ? (int) csrs.held(Csr.FCSR) : 0;
            moveOn(instruction, next);
        } catch (GuestException e) {
            commit.trapped = true;
            commit.rd = 0;
            commit.result = 0;
            commit.fcsr = 0;
            commit.access = 0;
            raise(e, instruction);
        }
        return instruction != null;
    }

    /** What the latest {@link #step} did. */
    public Commit commit() {
        return commit;
    }

    /** There is no instruction if the fetch faulted. */
    private void raise(GuestException e, @Nullable Instruction instruction) {
        long index = clock.instructions;
        traps.remember(e.reason, e.tval, instruction);
        if (instruction != null) {
            clock.instructions++;
            csrs.counters.unretired++;
        }
        trap(e.reason, e.tval, index);
    }

    private void trap(Cause cause, long tval, long index) {
        Privilege from = privilege;
        waiting = false;
        atEntry = true;
        port.student = null;
        lastTrap = traps.enter(cause, tval, index);
        lastTrapIndex = index;
        for (TrapListener listener : trapListeners) {
            listener.trapped(this, from, lastTrap);
        }
    }

    GuestException exception(Cause cause, long tval) {
        return exception.of(cause, tval);
    }

    GuestException illegal(Instruction i) {
        return exception(
                Cause.ILLEGAL_INSTRUCTION,
                profile.has(Trait.ILLEGAL_LACKS_TVAL) ? 0 : Integer.toUnsignedLong(i.bits()));
    }

    /** Another hart has run that many instructions, which this one's instret must not count. */
    public void stoodBy(long instructions) {
        csrs.counters.unretired += instructions;
    }

    public Trap lastTrap() {
        return lastTrap;
    }

    /** The index of the instruction that raised the last trap, or that it came before. */
    public long lastTrapIndex() {
        return lastTrapIndex;
    }

    /** Fetches the next instruction without running it. True if that faulted, and the hart took the trap. */
    public boolean tryFetch() {
        if (oldTables != null) {
            mmu.fetches.flush();
        }
        mmu.mayFetchStale = false;
        try {
            mmu.fetch(pc);
            return false;
        } catch (GuestException e) {
            raise(e, null);
            return true;
        } finally {
            mmu.mayFetchStale = true;
        }
    }

    /** Lets the next instruction reach this frame by a translation that {@link OldTables} says a TLB may still hold. */
    public void allowStale(long frame) {
        mmu.allowStale(frame);
    }

    public InterruptUnit interrupts() {
        return interrupts;
    }

    /** Enters the handler for an interrupt, whether or not it is due. */
    public void interrupt(Cause interrupt) {
        trap(interrupt, 0, clock.instructions);
    }

    public boolean isWaiting() {
        return waiting;
    }

    /** Translates a fetch ahead of time, as hardware may, and drops any fault. True if that set the page's A bit. */
    public boolean prefetch(long address) {
        PageWalk before = PageWalk.of(ram, csr(Csr.SATP), address);
        try {
            mmu.prefetch(address);
        } catch (GuestException e) {
            return false;
        }
        return !before.equals(PageWalk.of(ram, csr(Csr.SATP), address));
    }

    /** How often it has run sfence.vma. A snapshot does not take the count back. */
    public long fences() {
        return fences;
    }

    public void dropReservation() {
        atomics.dropReservation();
    }

    public int id() {
        return id;
    }

    public long pc() {
        return pc;
    }

    public void setPc(long address) {
        pc = address;
    }

    public Privilege privilege() {
        return privilege;
    }

    public long register(int number) {
        return x[number];
    }

    public void setRegister(int number, long value) {
        x[number] = value;
        x[0] = 0;
    }

    public long csr(Csr csr) {
        return csrs.read(csr);
    }

    /** Writes a CSR as an instruction in machine mode would. */
    public void setCsr(Csr csr, long value) {
        long old = csrs.held(csr);
        if (csr == Csr.SATP && watcher != null) {
            watcher.switching(this);
        }
        csrs.write(csr, value);
        if (csr == Csr.SSTATUS || csr == Csr.MSTATUS) {
            mmu.modeChanged();
        } else if (csr == Csr.STIMECMP) {
            interrupts.setSupervisorAlarm();
        } else if (csr == Csr.MENVCFG && ((old ^ csrs.held(csr)) & CsrShapes.ENVCFG_STCE) != 0) {
            interrupts.switchSupervisorTimer();
        } else if (csr.isPmp() || (csr == Csr.SATP && csrs.held(csr) != old)) {
            mmu.flush();
        }
        interrupts.notice();
    }

    /** Makes a CSR hold what another hart's does, where the specification leaves its value to the maker. */
    public void adoptCsr(Csr csr, long value) {
        csrs.hold(csr, value);
        csrs.pmp.forgetRanges();
        mmu.modeChanged();
        mmu.flush();
    }

    public void takeChoicesFrom(Choices source) {
        choices = source;
    }

    /** Raises an exception that the specification only allows, if this hart chooses to. */
    void mayRaise(Choices.Kind kind, Cause cause, long tval) {
        if (choices.raises(kind, cause)) {
            throw exception(cause, tval);
        }
    }

    public void takeInputsFrom(Inputs source) {
        inputs = source;
    }

    public void checkWalksWith(WalkCheck check) {
        walkCheck = check;
    }

    /** Notes what the hart runs from now on, but not what it steps. Null stops that. */
    public void cover(@Nullable Coverage map) {
        coverage = map;
    }

    /** While there is a tracer, the interpreter runs everything. */
    public void trace(@Nullable Tracer follower) {
        tracer = follower;
        port.isTraced = follower != null && follower.skipsBulkLoops();
        port.student = null;
    }

    /** Tells of each instruction that {@linkplain Instruction#takesLock takes a lock}, and of some that try in vain. */
    public void traceLocks(Tracer follower) {
        Tracer earlier = lockTracer;
        lockTracer = earlier == null
                ? follower
                : (hart, instruction) -> {
                    earlier.reached(hart, instruction);
                    follower.reached(hart, instruction);
                };
    }

    public void watchMemory(MemoryWatcher newWatcher) {
        watcher = newWatcher;
        mmu.flush();
    }

    /** Makes the next access to this page of RAM walk the page table. */
    public void forgetFrame(long frame) {
        mmu.forgetFrame(frame);
    }

    /** Where a load or store would go, whatever its rights, or else -1. It leaves no mark. */
    public long physical(long address) {
        return mmu.peek(address);
    }

    public void plant(Fault planted) {
        fault = planted;
    }

    public void onTrap(TrapListener listener) {
        trapListeners.add(listener);
    }

    public void dropTrapListeners() {
        trapListeners.clear();
    }

    /** The TLB is not saved: a restored hart starts with an empty one. */
    @Override
    public Runnable save() {
        long[] savedX = x.clone();
        long savedPc = pc;
        Privilege savedPrivilege = privilege;
        boolean savedWaiting = waiting;
        Trap savedTrap = lastTrap;
        List<Runnable> parts = List.of(csrs.save(), atomics.save(), traps.save());
        mmu.forgetDirtyPages();
        return () -> {
            System.arraycopy(savedX, 0, x, 0, x.length);
            pc = savedPc;
            privilege = savedPrivilege;
            waiting = savedWaiting;
            lastTrap = savedTrap;
            port.student = null;
            mmu.forgetStale();
            parts.forEach(Runnable::run);
            mmu.modeChanged();
            mmu.flush();
        };
    }
}
