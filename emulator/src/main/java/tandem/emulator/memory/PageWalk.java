package tandem.emulator.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Sv39;

/** The entries on the way from the root to one virtual address, read without checks or side effects. */
public record PageWalk(long satp, long address, List<Entry> entries) {
    /** One PTE, and the physical address at which it lies. */
    public record Entry(int level, long location, long pte) {}

    /** The walk is empty where paging is off, and ends early where a table lies outside RAM. */
    public static PageWalk of(PhysicalMemory ram, long satp, long address) {
        List<Entry> entries = new ArrayList<>();
        long table = Sv39.root(satp);
        boolean goesOn = Sv39.isEnabled(satp) && Sv39.isCanonical(address);
        for (int level = Sv39.TOP_LEVEL; goesOn && level >= 0 && ram.contains(table, Sv39.PAGE_SIZE); level--) {
            long location = table + 8L * Sv39.index(address, level);
            long pte = ram.readLong(location);
            entries.add(new Entry(level, location, pte));
            goesOn = Pte.isBranch(pte);
            table = Pte.address(pte);
        }
        return new PageWalk(satp, address, List.copyOf(entries));
    }

    public Optional<Entry> leaf() {
        return entries.stream()
                .filter(entry -> Pte.isValid(entry.pte) && Pte.isLeaf(entry.pte))
                .findFirst();
    }

    /** Where the address is mapped, whatever the permissions. */
    public OptionalLong physical() {
        if (!Sv39.isEnabled(satp)) {
            return OptionalLong.of(address);
        }
        return leaf().map(leaf -> OptionalLong.of(Pte.address(leaf.pte) | (address & (Sv39.span(leaf.level) - 1))))
                .orElse(OptionalLong.empty());
    }
}
