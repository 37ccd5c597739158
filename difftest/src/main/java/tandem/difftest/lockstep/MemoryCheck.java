package tandem.difftest.lockstep;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.Digest;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.PhysicalMemory;

/** Compares page walks and checkpoints with the emulator's RAM. */
final class MemoryCheck {
    private static final int KEPT_SPACES = 127;

    private final PhysicalMemory ram;

    /** Some recent values of satp, by which a word of RAM can be recognised as a PTE, and a pc that each mapped. */
    private final long[] spaces = new long[KEPT_SPACES];

    private final long[] pcs = new long[KEPT_SPACES];

    /** A difference in memory, and the walk that explains it. */
    record Finding(Difference difference, Optional<PageWalk> walk) {}

    MemoryCheck(PhysicalMemory ram) {
        this.ram = ram;
    }

    void remember(Hart hart) {
        if (hart.privilege() != Privilege.MACHINE) {
            long satp = hart.csr(Csr.SATP);
            int slot = Math.floorMod((int) satp, KEPT_SPACES);
            spaces[slot] = satp;
            pcs[slot] = hart.pc();
        }
    }

    /** A root that was freed may now be any other page, and would give a PTE a false address. */
    private boolean isStillAlive(int slot) {
        return PageWalk.of(ram, spaces[slot], pcs[slot])
                .leaf()
                .filter(leaf -> Pte.has(leaf.pte(), Pte.EXECUTE))
                .isPresent();
    }

    @Nullable
    Finding walk(Event.Walk theirs) {
        PageWalk ours = PageWalk.of(ram, theirs.satp(), theirs.address());
        List<PageWalk.Entry> entries = ours.entries();
        for (int i = 0; i < Math.max(entries.size(), theirs.ptes().size()); i++) {
            long reference = i < theirs.ptes().size() ? theirs.ptes().get(i) : 0;
            long actual = i < entries.size() ? entries.get(i).pte() : 0;
            if (reference != actual) {
                return new Finding(
                        pte(Paging.topLevel(theirs.satp()) - i, theirs.address(), reference, actual),
                        Optional.of(ours));
            }
        }
        return null;
    }

    @Nullable
    Finding checkpoint(Event.Checkpoint theirs) {
        for (long page : theirs.scope().pages(theirs.ram())) {
            int offset = theirs.ram().page(page).mismatch(ram.page(page));
            if (offset >= 0) {
                return word(page + offset, theirs.ram());
            }
        }
        return null;
    }

    @Nullable
    Finding checkpoint(Event.CheckpointDigest theirs) {
        long ours = Digest.of(theirs.scope(), ram);
        if (ours == theirs.value()) {
            return null;
        }
        Difference difference = theirs.scope().isAllRam()
                ? Difference.ofDigests(Kind.MEMORY, "digest of RAM", theirs.value(), ours)
                : Difference.ofDigests(Kind.PTE, "digest of the page tables", theirs.value(), ours);
        return new Finding(
                difference.withRemark("A checkpoint differs; 'tandem bisect' finds the word."), Optional.empty());
    }

    private Finding word(long address, PhysicalMemory theirs) {
        long word = address & -Long.BYTES;
        long reference = theirs.readLong(word);
        long actual = ram.readLong(word);
        Finding finding = asPte(word, reference, actual)
                .orElse(new Finding(
                        new Difference(Kind.MEMORY, "RAM at " + Hex.of(word), reference, actual), Optional.empty()));
        String remark = "Found at a checkpoint, so an earlier instruction may be the cause.";
        return new Finding(finding.difference.withRemark(remark), finding.walk);
    }

    /** The same difference in a page table's terms, if this word of RAM is an entry of one; the lowest level wins. */
    Optional<Finding> asPte(long location, long reference, long actual) {
        return IntStream.range(0, KEPT_SPACES)
                .filter(this::isStillAlive)
                .mapToObj(slot -> spaces[slot])
                .flatMap(satp -> PageTable.of(ram, satp).nodes().stream()
                        .filter(node -> node.location() == location)
                        .map(node -> new Finding(
                                pte(node.level(), node.address(), reference, actual),
                                Optional.of(PageWalk.of(ram, satp, node.address())))))
                .min(Comparator.comparing(finding -> finding.difference.field()));
    }

    static Difference pte(int level, long address, long reference, long actual) {
        return new Difference(Kind.PTE, "level " + level + " PTE of " + Hex.of(address), reference, actual);
    }
}
