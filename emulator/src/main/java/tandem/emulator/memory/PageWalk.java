package tandem.emulator.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;

/** The entries on the way from the root to one virtual address, read without checks or side effects. */
public record PageWalk(long satp, long address, List<Entry> entries) {
    /** One PTE, and the physical address at which it lies. */
    public record Entry(int level, long location, long pte) {}

    /** The walk is empty where paging is off, and ends early where a table lies outside RAM. */
    public static PageWalk of(PhysicalMemory ram, long satp, long address) {
        List<Entry> entries = new ArrayList<>();
        long table = Paging.root(satp);
        int top = Paging.topLevel(satp);
        boolean goesOn = Paging.isEnabled(satp) && Paging.isCanonical(address, top);
        for (int level = top; goesOn && level >= 0 && ram.contains(table, Paging.PAGE_SIZE); level--) {
            long location = table + 8L * Paging.index(address, level);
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
        if (!Paging.isEnabled(satp)) {
            return OptionalLong.of(address);
        }
        return leaf().map(leaf -> OptionalLong.of(Pte.address(leaf.pte) | (address & (Paging.span(leaf.level) - 1))))
                .orElse(OptionalLong.empty());
    }
}
