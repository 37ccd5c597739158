package tandem.emulator.translator;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Port;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** A plan in the making. It grows as the interpreter is watched on a few visits to its entry. */
final class PathRecorder {
    private static final int VISITS = 12;
    private static final int LONGEST_VISIT = 1500;
    private static final int DEEPEST_CALL = 6;

    /** HotSpot's time grows faster than a method does. With 500, it needs seconds for some. */
    private static final int MOST_NODES = 120;

    /** It does not inline an observer much more often than this. */
    private static final int MOST_OBSERVED_NODES = 60;

    private final Site entry;
    private final Privilege privilege;
    private final boolean isObserved;
    private final LongPredicate isBarred;
    private final Map<Site, Seen> seen = new LinkedHashMap<>();
    private int visits;

    /** An address, and the place to which its function will return, if the call was seen. */
    private record Site(long pc, @Nullable Site caller) {
        int depth() {
            return caller == null ? 0 : 1 + caller.depth();
        }
    }

    private static final class Seen {
        final int index;
        final int bits;

        @Nullable
        Site onward;

        @Nullable
        Site jump;

        Seen(int index, int bits) {
            this.index = index;
            this.bits = bits;
        }
    }

    /** The plan stops short of any address that {@code isBarred}. */
    PathRecorder(Port port, LongPredicate isBarred) {
        this.entry = new Site(port.pc, null);
        this.privilege = port.privilege();
        this.isObserved = port.observer != null;
        this.isBarred = isBarred;
    }

    boolean isFor(Port port) {
        return entry.pc == port.pc && privilege == port.privilege() && isObserved == (port.observer != null);
    }

    boolean isReady() {
        return visits >= VISITS;
    }

    Accelerator.Student visit() {
        visits++;
        return new Visit();
    }

    private final class Visit implements Accelerator.Student {
        private Site site = entry;
        private int length;

        @Override
        public boolean saw(long pc, Instruction i, long next) {
            Seen node = seen.get(site);
            if (pc != site.pc || (node == null ? !admits(pc, i, next) : node.bits != i.bits())) {
                return false;
            } else if (node == null) {
                node = new Seen(seen.size(), i.bits());
                seen.put(site, node);
            }
            boolean returns = i.kind() == Kind.JUMP_REGISTER && i.rd() == 0 && i.rs1() == Register.RA;
            Site caller = site.caller;
            if (returns && caller != null && caller.pc == next) {
                site = caller;
            } else if (returns) {
                return false;
            } else {
                boolean calls = (i.kind() == Kind.JUMP || i.kind() == Kind.JUMP_REGISTER) && i.rd() == Register.RA;
                site = new Site(next, calls ? new Site(pc + i.length(), caller) : caller);
            }
            if (next == pc + i.length() && i.kind() != Kind.JUMP) {
                node.onward = site;
            } else if (node.jump == null) {
                node.jump = site;
            } else if (!node.jump.equals(site)) {
                return false;
            }
            // A visit that goes round and round has shown as much as several would.
            visits += ++length % (LONGEST_VISIT / 3) == 0 ? 1 : 0;
            return length < LONGEST_VISIT && site.depth() <= DEEPEST_CALL;
        }
    }

    private boolean admits(long pc, Instruction i, long next) {
        boolean fits = seen.size() < (isObserved ? MOST_OBSERVED_NODES : MOST_NODES)
                && pc % 2 == 0
                && Paging.pageOf(pc) == Paging.pageOf(pc + i.length() - 1);
        return fits
                && !isBarred.test(pc)
                && switch (i.kind()) {
                    case COMPUTE, BRANCH, LOAD, LOAD_UNSIGNED, STORE, JUMP, ADD_TO_PC, FENCE -> true;
                    case JUMP_REGISTER -> next != pc + i.length();
                    // An observer has no words for these two, and wants the whole state after a CSR is written.
                    case ATOMIC -> !isObserved;
                    case CSR_SWAP, CSR_MODIFY ->
                        i.immediate() == Csr.SSTATUS.number() && !(isObserved && i.writesCsr());
                    default -> false;
                };
    }

    RegionPlan plan() {
        List<RegionPlan.Node> nodes = new ArrayList<>();
        seen.forEach((site, node) -> nodes.add(new RegionPlan.Node(
                site.pc, node.bits, indexOf(node.onward), indexOf(node.jump), node.jump == null ? 0 : node.jump.pc)));
        return new RegionPlan(nodes, isObserved);
    }

    private int indexOf(@Nullable Site site) {
        Seen node = site == null ? null : seen.get(site);
        return site == null ? RegionPlan.UNSEEN : node == null ? RegionPlan.OUTSIDE : node.index;
    }
}
