package tandem.difftest.reference.commitlog;

import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.reference.commitlog.rules.CsrRules;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.HartEditor;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/** Turns the lines of one hart into the checker's records, and compares what a record has no place for. */
final class CommitConverter {
    /** Spike lists these as side effects of xRET and of writes to other CSRs. */
    private static final Map<Integer, String> BYSTANDERS =
            Map.of(0x309, "mvip", 0x310, "mstatush", 0x600, "hstatus", 0x7a5, "tcontrol");

    private final Follower follower;
    private final Machine machine;
    private final Hart hart;
    private final MemoryPeek peek;
    private final Checker checker;
    private final OmittedFields omissions;
    private final CsrRules csrs = new CsrRules();
    private final TrapFollower traps;
    private final Recovery recovery;
    private final Step step = new Step();
    /** Null under a profile of QEMU, which leaves nothing open. */
    private final @Nullable CsrChoices csrChoices;

    CommitConverter(Follower follower, Hart hart) {
        this.follower = follower;
        this.machine = follower.machine();
        this.hart = hart;
        this.peek = new MemoryPeek(hart, machine.ram());
        this.checker = follower.checker();
        this.omissions = follower.omissions();
        this.csrChoices = follower.hasChoices()
                ? new CsrChoices(hart, machine.board().profile(), checker, follower.lines())
                : null;
        this.traps = new TrapFollower(follower, peek, csrs, csrChoices);
        this.recovery = new Recovery(follower, peek, csrs, traps);
    }

    TrapFollower traps() {
        return traps;
    }

    void tell(CommitLine line) {
        if (line.isTrap) {
            traps.take(line);
            return;
        }
        traps.leadTo(line);
        Instruction instruction = line.instruction();
        follower.boot().prepare(hart, line, instruction);
        if (instruction.isSpecial()) {
            requireExtensionOf(instruction);
        }
        if (csrChoices != null) {
            csrChoices.before(line, instruction);
            follower.marks().before(peek, line, instruction);
        }
        follower.disk().before(peek, line, instruction);
        follower.stale().before(peek, line, instruction);
        describe(line, instruction);
        run(line, instruction);
        follower.marks().after(hart.commit());
        follower.disk().after(hart.commit());
        follower.timers().after(hart, instruction);
        if (instruction.writesCsr()) {
            omissions.wroteCsr(line);
        }
        for (int i = 0; i < line.csrCount; i++) {
            compareCsr(line, line.csrNumber(i), line.csrValue(i));
        }
    }

    private void run(CommitLine line, Instruction instruction) {
        long first = hart.register(instruction.rs1());
        long second = hart.register(instruction.rs2());
        long overwritten = hart.register(instruction.rd());
        Trap lastTrap = hart.lastTrap();
        try {
            checker.step(step);
            if (line.storeSize != 0) {
                compareStore(line);
            }
        } catch (DivergenceException e) {
            recovery.from(e, line, step, new Recovery.Before(first, second, overwritten, lastTrap));
        }
        if (instruction.isSpecial()) {
            csrs.ran(instruction, first);
        }
    }

    private void requireExtensionOf(Instruction instruction) {
        Trait needed = Equipment.traitThatAdds(instruction.op()).orElse(null);
        if (needed != null && !machine.board().profile().has(needed)) {
            throw new UndecidedException("unsupported: the log runs %s, which the profile lacks; add ,+%s to --profile"
                    .formatted(instruction.op().mnemonic(), needed));
        }
    }

    private void describe(CommitLine line, Instruction instruction) {
        Commit commit = step.commit;
        commit.pc = line.pc;
        commit.bits = line.bits;
        commit.rd = line.rd;
        commit.result = line.result;
        commit.access = (line.loads ? Commit.LOADS : 0) | (line.storeSize != 0 ? Commit.STORES : 0);
        commit.address = line.loads ? line.loadAddress : line.storeAddress;
        commit.stored = line.storeSize != 0 ? line.stored : 0;
        int omitted = accessesOf(line, instruction) & ~omissions.shownAccesses(commit.access);
        omissions.omitted(omitted);
        step.known = Step.BITS | Step.RESULT;
        if (omitted == 0 || commit.access != 0) {
            step.known |= Step.ADDRESS | ((omitted & Commit.STORES) == 0 ? Step.STORED : 0);
            commit.access |= omitted;
        }
        // QEMU's sc loads as well, which no line shows.
        if (csrChoices == null && instruction.kind() == Behaviour.Kind.STORE_CONDITIONAL && commit.stores()) {
            commit.access |= Commit.LOADS;
        }
    }

    private static int accessesOf(CommitLine line, Instruction instruction) {
        return switch (instruction.kind()) {
            case LOAD, LOAD_UNSIGNED, FLOAT_LOAD, LOAD_RESERVED -> Commit.LOADS;
            case STORE, FLOAT_STORE -> Commit.STORES;
            case STORE_CONDITIONAL -> line.result == 0 ? Commit.STORES : 0;
            case ATOMIC -> Commit.LOADS | Commit.STORES;
            default -> 0;
        };
    }

    private void compareStore(CommitLine line) {
        Commit ours = hart.commit();
        if (line.storeAddress != ours.address) {
            throw checker.inLatest(new Difference(Kind.MEMORY, "address", line.storeAddress, ours.address));
        } else if (line.storeSize != ours.size) {
            throw checker.inLatest(new Difference(
                    Kind.MEMORY, "size", line.storeSize, ours.size, "A stored value has two digits for each byte."));
        }
    }

    private void compareCsr(CommitLine line, int number, long value) {
        Csr csr = Csr.byNumber(number).orElse(null);
        if (csr == null && BYSTANDERS.containsKey(number)) {
            omissions.passedOver(BYSTANDERS.get(number));
        } else if (csr == null) {
            if (value != 0
                    || Equipment.familyOfZero(machine.board().profile(), number).isEmpty()) {
                throw new UndecidedException("unsupported: Tandem lacks the CSR " + Csr.describe(number));
            }
        } else if (State.isComparable(csr)) {
            if (csrChoices != null) {
                csrChoices.settle(csr, value);
            }
            long theirs = value & ~csr.hardwareBits();
            long ours = hart.csr(csr) & ~csr.hardwareBits();
            if (theirs != ours) {
                DivergenceException e = checker.inLatest(new Difference(Kind.CSR, csr.toString(), theirs, ours));
                follower.handler().diverged(e, line, csrs.explain(csr, theirs, ours));
                new HartEditor(hart).show(csr, value);
            }
        }
    }
}
