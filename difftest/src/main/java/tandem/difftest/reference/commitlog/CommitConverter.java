package tandem.difftest.reference.commitlog;

import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Machine;

/** Turns the lines of one hart into the checker's records, and compares what a record has no place for. */
final class CommitConverter {
    /** Spike lists these as side effects of xRET and of writes to other CSRs. */
    private static final Map<Integer, String> BYSTANDERS =
            Map.of(0x309, "mvip", 0x310, "mstatush", 0x600, "hstatus", 0x7a5, "tcontrol");

    private final Machine machine;
    private final Hart hart;
    private final MemoryPeek peek;
    private final Checker checker;
    private final BootCode boot;
    private final OmittedFields omissions;
    private final FailedScMarks marks;
    private final TrapInference inference;
    private final Step step = new Step();

    /** Null under a profile of QEMU, which leaves nothing open. */
    private final @Nullable CsrChoices csrChoices;

    CommitConverter(
            Machine machine,
            Hart hart,
            Checker checker,
            CommitQueue lines,
            BootCode boot,
            OmittedFields omissions,
            FailedScMarks marks) {
        this.machine = machine;
        this.hart = hart;
        this.peek = new MemoryPeek(hart, machine.ram());
        this.checker = checker;
        this.boot = boot;
        this.omissions = omissions;
        this.marks = marks;
        OptionalTraps optional = new OptionalTraps(peek, checker);
        this.inference = new TrapInference(peek, lines, checker, optional);
        boolean hasChoices = machine.board().profile().nearest().equals(Profile.SPIKE);
        this.csrChoices = hasChoices ? new CsrChoices(hart, checker, lines) : null;
        if (hasChoices) {
            hart.takeChoicesFrom(optional);
        }
    }

    Optional<HandlerReads> latestReads() {
        return inference.latestReads();
    }

    void tell(CommitLine line) {
        inference.leadTo(line);
        Instruction instruction = line.instruction();
        boot.prepare(hart, line, instruction);
        requireExtensionOf(instruction);
        if (csrChoices != null) {
            csrChoices.before(line, instruction);
            marks.before(peek, line, instruction);
        }
        if (machine.virtio().outstanding() > 0) {
            completeDiskRequests(line, instruction);
        }
        describe(line, instruction);
        checker.step(step);
        marks.after(hart.commit());
        if (line.storeSize != 0) {
            compareStore(line);
        }
        if (instruction.writesCsr()) {
            omissions.wroteCsr(line);
        }
        for (int i = 0; i < line.csrCount; i++) {
            compareCsr(line.csrNumber(i), line.csrValue(i));
        }
    }

    private void requireExtensionOf(Instruction instruction) {
        Trait needed = Equipment.traitThatAdds(instruction.op()).orElse(null);
        if (needed != null && !machine.board().profile().has(needed)) {
            throw new UndecidedException("unsupported: the log runs %s, which the profile lacks; add ,+%s to --profile"
                    .formatted(instruction.op().mnemonic(), needed));
        }
    }

    /**
     * A log does not say when the disk is done. A request is taken to complete at the first load that finds something
     * new in RAM. The emulator's own disk supplies the bytes, and the load is compared like any other.
     */
    private void completeDiskRequests(CommitLine line, Instruction load) {
        if (line.rd != 0 && (load.kind() == Behaviour.Kind.LOAD || load.kind() == Behaviour.Kind.LOAD_UNSIGNED)) {
            long address = hart.register(load.rs1()) + load.immediate();
            long found = Alu.truncate(line.result, load.size());
            while (machine.virtio().outstanding() > 0) {
                OptionalLong held = peek.read(address, load.size());
                if (held.orElse(found) == found) {
                    return;
                }
                checker.event(new Event.DiskCompleted());
            }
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

    private void compareCsr(int number, long value) {
        Csr csr = Csr.byNumber(number).orElse(null);
        if (csr == null && BYSTANDERS.containsKey(number)) {
            omissions.passedOver(BYSTANDERS.get(number));
        } else if (csr == null) {
            if (value != 0
                    || Equipment.familyOfZero(machine.board().profile(), number).isEmpty()) {
                throw new UndecidedException("unsupported: the emulator lacks the CSR " + Csr.describe(number));
            }
        } else if (State.isComparable(csr)) {
            if (csrChoices != null) {
                csrChoices.settle(csr, value);
            }
            long computed = ~csr.hardwareBits();
            if (((value ^ hart.csr(csr)) & computed) != 0) {
                throw checker.inLatest(
                        new Difference(Kind.CSR, csr.toString(), value & computed, hart.csr(csr) & computed));
            }
        }
    }
}
