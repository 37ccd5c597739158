package tandem.difftest.reference.textlog;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.difftest.reference.textlog.LogEntry.Trapped;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.Step;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;

/**
 * Turns entries into the checker's records. QEMU dumps a hart before an instruction, so whether that ran, and what it
 * read from a device, shows only in the hart's next entry: each instruction is held back until then.
 */
final class EntryConverter {
    /** A hart that cannot fetch its handler traps for ever, with no dump between. */
    private static final int MOST_HELD_TRAPS = 8;

    private final EntryQueue entries;
    private final LogDialect dialect;
    private final Machine machine;
    private final TraceSink sink;
    private final List<Held> harts;
    private final Step step = new Step();
    private final State state = new State();
    private int reading;
    private int running;
    private @Nullable LogEntry judged;

    /** What one hart has been seen to do, and the checker has not been told. */
    private static final class Held {
        final List<Trapped> traps = new ArrayList<>();

        @Nullable
        Dump dump;

        /** The last of a turn, whose instruction was taken to have run for want of any sign. */
        @Nullable
        Dump presumed;

        boolean started;
    }

    /** The machine is the one that {@code sink} drives. It is only looked at here. */
    EntryConverter(EntryQueue entries, LogDialect dialect, Machine machine, TraceSink sink) {
        this.entries = entries;
        this.dialect = dialect;
        this.machine = machine;
        this.sink = sink;
        this.harts = Stream.generate(Held::new).limit(machine.harts().size()).toList();
    }

    void accept(LogEntry entry) {
        if (entry.hart() != reading) {
            endTurn(reading);
            reading = entry.hart();
        }
        Held held = harts.get(reading);
        if (held.presumed != null && held.presumed.pc() == entry.pc()) {
            throw new UndecidedException("the log does not show in time that QEMU put off the instruction at line "
                    + Text.count(held.presumed.line()) + "; add exec to QEMU's -d");
        }
        held.presumed = null;
        if (entry instanceof Dump dump) {
            release(reading, dump, dump);
            compare(dump);
            held.dump = dump;
        } else if (entry instanceof Trapped trap) {
            held.traps.add(trap);
            if (held.traps.size() == MOST_HELD_TRAPS) {
                release(reading, null, null);
            }
        }
    }

    /** The log has ended. Each hart's last instruction has left no trace, unless a trap came after it. */
    void finish() {
        for (int hart = 0; hart < harts.size(); hart++) {
            if (!harts.get(hart).traps.isEmpty()) {
                release(hart, null, null);
            }
        }
    }

    /** The last instruction of a turn can wait for the hart's next turn, unless other harts might notice. */
    private void endTurn(int hart) {
        Held held = harts.get(hart);
        Dump dump = held.dump;
        NextInstruction upcoming = upcoming(hart).orElse(null);
        if (!held.traps.isEmpty() && held.traps.get(0).isRaised()) {
            release(hart, null, null);
        } else if (dump != null && !dump.cancelled && upcoming != null && upcoming.isOrdered()) {
            LogEntry next = held.traps.isEmpty() ? entries.peek(entry -> entry.hart() == hart) : held.traps.get(0);
            Dump after = (Dump) entries.peek(entry -> entry.hart() == hart && entry instanceof Dump);
            if (after == null && awaitsDisk(upcoming)) {
                return;
            }
            held.presumed = next == null && dump.blockFlags.isEmpty() ? dump : null;
            release(hart, next, after);
            if (next instanceof Dump result) {
                compare(result);
            }
        }
    }

    /** Tells the checker what is held of a hart, given its next entry and its next dump as far as they are known. */
    private void release(int hart, @Nullable LogEntry next, @Nullable Dump after) {
        Held held = harts.get(hart);
        if (hart != running) {
            running = hart;
            sink.event(new Event.HartSwitch(hart));
        }
        Dump dump = held.dump;
        LogEntry sequel = held.traps.isEmpty() ? next : held.traps.get(0);
        if (dump != null && ran(dump, sequel)) {
            run(dump, !held.traps.isEmpty() && held.traps.get(0).isRaised(), after);
        } else if (dump != null) {
            sink.event(new Event.Prefetch(dump.pc()));
        }
        for (Trapped trap : held.traps) {
            judged = trap;
            sink.event(new Event.Trapped(trap.trap()));
        }
        held.dump = null;
        held.traps.clear();
    }

    /** Without {@code -d exec}, the only sign that QEMU put an instruction off is that the hart has not moved. */
    private boolean ran(Dump dump, @Nullable LogEntry next) {
        if (dump.blockFlags.isPresent()) {
            return !dump.cancelled;
        }
        return next == null
                || next.pc() != dump.pc()
                || (next instanceof Trapped trap && trap.isRaised())
                || upcoming(dump.hart()).filter(NextInstruction::jumpsToItself).isPresent();
    }

    private void run(Dump dump, boolean trapped, @Nullable Dump after) {
        step.commit.pc = dump.pc();
        step.commit.trapped = trapped;
        step.commit.bits = dump.bits.orElse(0);
        step.known = dump.bits.isPresent() ? Step.BITS : 0;
        step.after = after == null ? null : state;
        if (after != null) {
            System.arraycopy(after.values, 0, state.registers, 0, Register.COUNT);
            if (!trapped && machine.virtio().outstanding() > 0) {
                upcoming(dump.hart()).ifPresent(upcoming -> completeDiskRequests(upcoming, after));
            }
        }
        judged = dump;
        sink.step(step);
    }

    /**
     * A log does not say when the disk is done. A request is taken to complete at the first load that finds something
     * new in RAM. The emulator's own disk supplies the bytes, and the load is compared like any other.
     */
    private void completeDiskRequests(NextInstruction load, Dump after) {
        Instruction instruction = load.instruction();
        OptionalLong source = load.source();
        if (source.isPresent() && instruction.rd() != 0) {
            long found = Alu.truncate(after.values[instruction.rd()], instruction.size());
            while (machine.virtio().outstanding() > 0
                    && machine.ram().read(source.getAsLong(), instruction.size()) != found) {
                sink.event(new Event.DiskCompleted());
            }
        }
    }

    private boolean awaitsDisk(NextInstruction load) {
        return machine.virtio().outstanding() > 0
                && load.source().equals(machine.virtio().usedIndexAddress());
    }

    private void compare(Dump dump) {
        Held held = harts.get(dump.hart());
        state.pc = dump.pc();
        state.privilege = dialect.privilege(dump);
        state.present = 0;
        System.arraycopy(dump.values, 0, state.registers, 0, Register.COUNT);
        for (int i = 0; i < DumpFields.CSRS.size(); i++) {
            Csr csr = DumpFields.CSRS.get(i);
            if (dump.fields.get(DumpFields.FIRST_CSR + i) && dialect.shows(csr, dump, !held.started)) {
                state.put(csr, dump.values[DumpFields.FIRST_CSR + i]);
            }
        }
        held.started = true;
        judged = dump;
        sink.state(state);
    }

    private Optional<NextInstruction> upcoming(int hart) {
        return NextInstruction.of(machine.harts().get(hart), machine.ram());
    }

    /** The line that holds the reference's side of a difference which the checker has just found. */
    long lineOf(Difference difference) {
        if (judged instanceof Dump dump) {
            return difference.field().equals(Divergence.Difference.INSTRUCTION)
                    ? dump.bitsLine
                    : dump.line() + dump.offsets[DumpFields.reportedAs(difference.field())];
        }
        return judged == null ? 0 : judged.line();
    }
}
