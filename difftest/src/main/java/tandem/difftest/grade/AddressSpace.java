package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.PhysicalMemory;

/** What a process's page table says now, whether or not that process is running. */
record AddressSpace(PhysicalMemory ram, long satp) {
    /** The physical page, if the address is mapped. */
    Optional<Long> frame(long address) {
        return walk(address).physical().stream().map(Paging::pageOf).boxed().findFirst();
    }

    List<Long> mappedAmong(List<Long> pages) {
        return pages.stream().filter(page -> frame(page).isPresent()).toList();
    }

    boolean isWritable(long address) {
        return walk(address)
                .leaf()
                .filter(leaf -> Pte.has(leaf.pte(), Pte.WRITE))
                .isPresent();
    }

    boolean isInSuperpage(long address) {
        return walk(address).leaf().filter(leaf -> leaf.level() > 0).isPresent();
    }

    /** Whether the address is mapped to RAM, and has this doubleword there. */
    boolean holds(long address, long value) {
        return walk(address).physical().stream().anyMatch(at -> ram.contains(at, 8) && ram.readLong(at) == value);
    }

    private PageWalk walk(long address) {
        return PageWalk.of(ram, satp, address);
    }
}
