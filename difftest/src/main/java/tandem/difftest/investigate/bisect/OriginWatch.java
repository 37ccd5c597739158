package tandem.difftest.investigate.bisect;

import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.SpanRules;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;

/** One thing whose origin is wanted. It watches a replay, and remembers the last instruction that bears on it. */
abstract class OriginWatch {
    private final String subject;
    private String how;
    private final Commit commit = new Commit();
    private long index;
    private int writer;
    private @Nullable Supplier<CodeLocation> place;

    private OriginWatch(String subject, String untouched) {
        this.subject = subject;
        this.how = untouched;
    }

    /** What the instruction that {@code hart} has just run did to it, or null. */
    abstract @Nullable String effect(Hart hart);

    void found(String effect, long at, Hart hart, Supplier<CodeLocation> where) {
        how = effect;
        index = at;
        writer = hart.id();
        place = where;
        commit.copyFrom(hart.commit());
    }

    Origin origin() {
        return new Origin(
                subject,
                how,
                Optional.ofNullable(place)
                        .map(where -> new DivergenceContext.Executed(
                                index, writer, where.get(), commit.bits, commit.rd, commit.result)));
    }

    static OriginWatch register(int owner, int number) {
        return new OriginWatch(Register.name(number), "not written since reset") {
            @Override
            @Nullable
            String effect(Hart hart) {
                return hart.commit().rd == number && hart.id() == owner ? "written by" : null;
            }
        };
    }

    static OriginWatch csr(int owner, Csr csr, Machine machine) {
        return new OriginWatch(csr.toString(), "not changed since reset") {
            private long value = machine.harts().get(owner).csr(csr);

            @Override
            @Nullable
            String effect(Hart hart) {
                if (hart.id() != owner || hart.csr(csr) == value) {
                    return null;
                }
                value = hart.csr(csr);
                boolean direct = hart.commit().trapped || SpanRules.stateAfter(hart.commit().bits) != 0;
                return direct ? "changed by" : "changed by a trap, just before";
            }
        };
    }

    /**
     * Bytes of RAM. They can change without a store: a page walk sets A and D, and the disk writes where it is told.
     */
    static OriginWatch memory(String subject, long address, int size, Memory ram) {
        return new OriginWatch(subject + " at " + Hex.of(address), "not written since the kernel was loaded") {
            private long value = ram.read(address, size);

            @Override
            @Nullable
            String effect(Hart hart) {
                Commit commit = hart.commit();
                long before = value;
                value = ram.read(address, size);
                if (commit.stores() && commit.physical < address + size && address < commit.physical + commit.size) {
                    return "written by";
                } else if (value == before) {
                    return null;
                }
                boolean marked = size == Long.BYTES && ((value ^ before) & ~(Pte.ACCESSED | Pte.DIRTY)) == 0;
                return marked ? "marked by the page walk of" : "written by the disk, just before";
            }
        };
    }
}
