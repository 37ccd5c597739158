package tandem.emulator.hart;

import java.util.stream.LongStream;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Status;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;

/** A hart's way to memory: a TLB hit goes straight to RAM, and everything else through the walker, PMP and the bus. */
final class Mmu {
    private final Hart hart;
    private final Bus bus;
    private final Memory ram;
    private final PageWalker walker;
    final Tlb fetches;
    final Tlb loads;
    final Tlb stores;

    /** For pages whose stores must be seen: they hold decoded code, a guarded table or a watched address. */
    private final Tlb heededStores;

    private Privilege dataPrivilege = Privilege.MACHINE;

    /** Where the latest load or store began. */
    long lastPhysical;

    /** False while the other machine is known to have walked the table for this fetch. */
    boolean mayFetchStale = true;

    // The instruction that may use a stale translation, and the frame to which that leads.
    private long staleIndex = -1;
    private long staleFrame;

    Mmu(Hart hart, Bus bus) {
        this.hart = hart;
        this.bus = bus;
        this.ram = bus.ram();
        this.walker = new PageWalker(hart, ram);
        this.fetches = new Tlb(ram.base());
        this.loads = new Tlb(ram.base());
        this.stores = new Tlb(ram.base());
        this.heededStores = new Tlb(ram.base());
        ram.code().onNewPage(offset -> stores.forget(ram.base() + offset));
    }

    /** Follows a change of privilege or of mstatus. */
    void modeChanged() {
        long status = hart.csrs.held(Csr.MSTATUS);
        boolean borrowsPrivilege = hart.privilege == Privilege.MACHINE && Status.MPRV.isSet(status);
        dataPrivilege = borrowsPrivilege ? Privilege.of(Status.MPP.get(status)) : hart.privilege;
        int dataMode = dataPrivilege.code() | (int) (Status.SUM.get(status) << 2 | Status.MXR.get(status) << 3);
        fetches.setContext(hart.privilege.code());
        loads.setContext(dataMode);
        stores.setContext(dataMode);
        heededStores.setContext(dataMode);
    }

    void flush() {
        fetches.flush();
        flushData();
    }

    void flushData() {
        loads.flush();
        stores.flush();
        heededStores.flush();
    }

    void forgetFrame(long frame) {
        fetches.forget(frame);
        loads.forget(frame);
        stores.forget(frame);
        heededStores.forget(frame);
    }

    /** Makes the next store to each page mark it dirty again. */
    void forgetDirtyPages() {
        stores.flush();
    }

    /** The instruction at {@code pc}. The upper half means nothing after a compressed one. */
    int fetch(long pc) {
        long physical = fetches.lookup(pc, 4);
        return physical != Tlb.MISS ? ram.readInt(physical) : fetchByHalves(pc);
    }

    private int fetchByHalves(long pc) {
        int low = fetchHalf(pc);
        return Instruction.isCompressed(low) ? low : low | (fetchHalf(pc + 2) << 16);
    }

    private int fetchHalf(long address) {
        try {
            return (int) read(address, resolve(address, 2, Access.FETCH), 2, Access.FETCH);
        } catch (GuestException e) {
            if (!e.reason.isPageFault()
                    || !mayFetchStale
                    || !recallFetch(address)
                    || fetches.lookup(address, 2) == Tlb.MISS) {
                throw e;
            }
            return (int) ram.read(fetches.lookup(address, 2), 2);
        }
    }

    /** The bytes at {@code address}, zero-extended. */
    long load(long address, int size) {
        long physical = loads.lookup(address, size);
        if (physical == Tlb.MISS) {
            return loadSlowly(address, size);
        }
        lastPhysical = physical;
        return ram.read(physical, size);
    }

    private long loadSlowly(long address, int size) {
        int head = bytesInPage(address, size);
        long physical = resolve(address, head, guardedBytes(head, size), Access.LOAD);
        lastPhysical = physical;
        boolean isInRam = ram.contains(physical, head);
        if (head == size && isInRam) {
            return ram.read(physical, size);
        } else if (address % size != 0 && hart.profile.has(Trait.MISALIGNED_LOAD_IS_TWO_ALIGNED)) {
            int shift = Byte.SIZE * (int) (address & (size - 1));
            long first = load(address & -size, size);
            long second = load((address & -size) + size, size);
            lastPhysical = physical;
            return Alu.truncate((first >>> shift) | (second << (Byte.SIZE * size - shift)), size);
        } else if (head == size) {
            return loadFromDevice(address, physical, size);
        }
        if (!isInRam && hart.profile.has(Trait.SPLIT_STORE_KEEPS_FIRST_PART)) {
            regionFor(address, physical, head, Access.LOAD);
        }
        long rest = resolve(address + head, size - head, Access.LOAD);
        long value = 0;
        for (int i = 0; i < size; i++) {
            value |= read(address + i, i < head ? physical + i : rest + i - head, 1, Access.LOAD) << (Byte.SIZE * i);
        }
        return value;
    }

    private long loadFromDevice(long address, long physical, int size) {
        hart.inputs.beforeDeviceRead(physical, size);
        Bus.Region region = regionFor(address, physical, size, Access.LOAD);
        long offset = physical - region.base();
        Inputs.Kind kind = region.device().showsIdentity(offset) ? Inputs.Kind.IDENTITY_READ : Inputs.Kind.DEVICE_READ;
        long value = Alu.truncate(region.device().read(offset, size), size);
        long taken = hart.inputs.take(kind, value ^ hart.fault.flip(Fault.Kind.DEVICE, hart.clock.instructions));
        return Alu.truncate(taken, size);
    }

    void store(long address, int size, long value) {
        long physical = stores.lookup(address, size);
        if (physical == Tlb.MISS) {
            storeSlowly(address, size, value);
        } else {
            lastPhysical = physical;
            ram.writeMarked(physical, size, value);
        }
    }

    private void storeSlowly(long address, int size, long value) {
        int head = bytesInPage(address, size);
        long physical = resolve(address, head, guardedBytes(head, size), Access.STORE);
        lastPhysical = physical;
        if (head == size) {
            write(address, physical, size, value);
            return;
        }
        for (int i = 0; i < head && hart.profile.has(Trait.SPLIT_STORE_KEEPS_FIRST_PART); i++) {
            write(address + i, physical + i, 1, value >>> (8 * i));
        }
        long rest = resolve(address + head, size - head, Access.STORE);
        for (int i = 0; i < size; i++) {
            write(address + i, i < head ? physical + i : rest + i - head, 1, value >>> (8 * i));
        }
    }

    /** Where bytes within one page are, or whatever translation and PMP raise for such an access. */
    long locate(long address, int size, Access access) {
        return resolve(address, size, access);
    }

    /** Where a load or store would go, whatever its rights, or else -1. It leaves no mark. */
    long peek(long address) {
        long cached = stores.lookup(address, 1) == Tlb.MISS ? loads.lookup(address, 1) : stores.lookup(address, 1);
        return cached == Tlb.MISS ? walk(address) : cached;
    }

    long walk(long address) {
        long satp = dataPrivilege == Privilege.MACHINE ? 0 : hart.csrs.held(Csr.SATP);
        return PageWalk.of(ram, satp, address).physical().orElse(-1);
    }

    /** Raises whatever a store would, and stores nothing. */
    void probeStore(long address, int size) {
        long physical = resolve(address, size, Access.STORE);
        if (!ram.contains(physical, size)) {
            regionFor(address, physical, size, Access.STORE);
        }
    }

    /** Translates a fetch for its effect on the page table alone. */
    void prefetch(long pc) {
        walker.translate(pc, Access.FETCH, hart.privilege, true);
    }

    private static int bytesInPage(long address, int size) {
        return (int) Math.min(size, Paging.PAGE_SIZE - (address & Paging.OFFSET_MASK));
    }

    /** How many bytes PMP is asked about for the first part of an access. */
    private int guardedBytes(int head, int size) {
        return hart.profile.has(Trait.PMP_LOOKS_PAST_PAGE_END) ? size : head;
    }

    /** The physical address of bytes within one page. */
    private long resolve(long address, int size, Access access) {
        return resolve(address, size, size, access);
    }

    private long resolve(long address, int size, int guarded, Access access) {
        long physical = cached(address, size, access);
        if (physical != Tlb.MISS) {
            return physical;
        }
        long stale =
                staleIndex == hart.clock.instructions && access != Access.FETCH ? stale(address, access) : Tlb.MISS;
        physical = stale == Tlb.MISS ? walker.translate(address, access, privilegeFor(access), true) : stale;
        if ((stale != Tlb.MISS || !cache(address, physical, access))
                && !hart.csrs.pmp.allows(physical, guarded, access, privilegeFor(access))) {
            throw hart.exception(access.accessFault, address);
        }
        if (hart.watcher != null && isWatched(physical, access)) {
            hart.watcher.accessing(hart, physical, size, access);
        }
        return physical;
    }

    /** Lets the next instruction reach this frame through a PTE that has changed, if no sfence.vma forbids that. */
    void allowStale(long frame) {
        flushData();
        staleIndex = hart.clock.instructions;
        staleFrame = frame;
    }

    void forgetStale() {
        staleIndex = -1;
    }

    private long stale(long address, Access access) {
        return oldLeaves(address, access)
                .filter(physical -> Paging.pageOf(physical) == staleFrame)
                .findFirst()
                .orElse(Tlb.MISS);
    }

    /** Puts back into the TLB a translation of the pc that the table no longer has, if no sfence.vma forbids that. */
    private boolean recallFetch(long pc) {
        return oldLeaves(pc, Access.FETCH).anyMatch(physical -> cache(pc, physical, Access.FETCH));
    }

    LongStream oldLeaves(long address, Access access) {
        return hart.oldTables == null || privilegeFor(access) == Privilege.MACHINE
                ? LongStream.empty()
                : hart.oldTables
                        .leaves(hart, address)
                        .filter(leaf -> walker.serves(leaf.pte(), access, privilegeFor(access)))
                        .mapToLong(OldTables.Leaf::physical);
    }

    private boolean isWatched(long physical, Access access) {
        return hart.watcher != null
                && ram.contains(physical, 1)
                && hart.watcher.watches(Paging.pageOf(physical), access);
    }

    /** Fills the TLB for an access that may never come, if that leaves no mark, and then looks the bytes up in it. */
    long lookAhead(long address, int span, Access access) {
        try {
            if (cached(address, 1, access) == Tlb.MISS) {
                long physical = walker.translate(address, access, privilegeFor(access), false);
                if (cache(address, physical, access) && access == Access.STORE && mayStoreUntold(physical, span)) {
                    ram.markDirty(physical, span);
                    return physical;
                }
            }
            return tlbFor(access).lookup(address, span);
        } catch (GuestException e) {
            return Tlb.MISS;
        }
    }

    private boolean mayStoreUntold(long physical, int span) {
        return hart.watcher != null
                && isWatched(physical, Access.STORE)
                && bytesInPage(physical, span) == span
                && !isHeeded(Paging.pageOf(physical))
                && hart.watcher.allowsStores(physical, span);
    }

    private long cached(long address, int size, Access access) {
        long physical = tlbFor(access).lookup(address, size);
        if (physical == Tlb.MISS && access == Access.STORE) {
            physical = heededStores.lookup(address, size);
            return physical == Tlb.MISS || isHeeded(Paging.pageOf(physical)) ? physical : Tlb.MISS;
        }
        return physical;
    }

    /**
     * True if the page is RAM, and every access to it would succeed. It is then cached, unless it is watched. An entry
     * for stores serves loads too.
     */
    private boolean cache(long address, long physical, Access access) {
        long page = Paging.pageOf(physical);
        Pmp pmp = hart.csrs.pmp;
        if (!ram.contains(page, Paging.PAGE_SIZE) || !pmp.allowsPage(page, access, privilegeFor(access))) {
            return false;
        } else if (isWatched(page, access)) {
            return true;
        } else if (access != Access.STORE) {
            tlbFor(access).fill(address, physical);
        } else if (isHeeded(page)) {
            heededStores.fill(address, physical);
        } else if (pmp.allowsPage(page, Access.LOAD, dataPrivilege)) {
            ram.markDirty(page, Paging.PAGE_SIZE);
            stores.fill(address, physical);
        }
        return true;
    }

    private boolean isHeeded(long page) {
        return ram.code().guardsPageOf(ram.offset(page))
                || bus.hasWatchedStores(page)
                || (hart.oldTables != null && hart.oldTables.guards(page));
    }

    private Tlb tlbFor(Access access) {
        return access == Access.FETCH ? fetches : access == Access.LOAD ? loads : stores;
    }

    private Privilege privilegeFor(Access access) {
        return access == Access.FETCH ? hart.privilege : dataPrivilege;
    }

    private long read(long address, long physical, int size, Access access) {
        if (ram.contains(physical, size)) {
            return ram.read(physical, size);
        }
        Bus.Region region = regionFor(address, physical, size, access);
        return Alu.truncate(region.device().read(physical - region.base(), size), size);
    }

    private void write(long address, long physical, int size, long value) {
        if (ram.contains(physical, size)) {
            if (hart.oldTables != null) {
                hart.oldTables.beforeStore(physical);
            }
            ram.write(physical, size, value);
            bus.stored(physical);
            return;
        }
        Bus.Region region = regionFor(address, physical, size, Access.STORE);
        region.device().write(physical - region.base(), size, Alu.truncate(value, size));
    }

    private Bus.Region regionFor(long address, long physical, int size, Access access) {
        Bus.Region region = bus.regionAt(physical, size);
        if (region == null) {
            throw hart.exception(access.accessFault, address);
        }
        return region;
    }
}
