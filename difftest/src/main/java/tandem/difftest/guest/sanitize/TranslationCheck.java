package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.MemoryWatcher;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Status;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.PageWalk;
import tandem.emulator.memory.Stateful;

/**
 * Keeps what a hart's TLB may hold by the specification, which is every translation since the last sfence.vma: a write
 * to satp drops none. QEMU and the emulator drop them sooner, and so hide a fence that is missing.
 */
final class TranslationCheck implements Stateful {
    private static final int SLOTS = 1024;

    private final CheckContext context;
    private final Memory ram;
    private final List<PossibleTlb> tlbs;

    /** A leaf as a hart found it. It is held only in the epoch in which it was found. */
    private static final class Translation {
        long epoch;
        long page;
        long satp;
        long frame;
        long location;
        long pte;
        KernelFault.@Nullable Stack change;
    }

    private final class PossibleTlb {
        /** Direct-mapped. To lose one can only hide a fault. */
        final Translation[] slots =
                Stream.generate(Translation::new).limit(SLOTS).toArray(Translation[]::new);

        /** For each frame, the last epoch in which a leaf was found there. */
        final long[] tables = new long[ram.size() / Paging.PAGE_SIZE];

        long epoch = 1;

        /** The latest write to satp, by the address that it was linked at. */
        long switchedAt;

        Translation slot(long page) {
            return slots[(int) (page >>> Paging.PAGE_SHIFT ^ page >>> 22) & (SLOTS - 1)];
        }

        Stream<Translation> held() {
            return Arrays.stream(slots).filter(each -> each.epoch == epoch);
        }

        boolean hasTable(long physical) {
            return tables[ram.offset(physical) >>> Paging.PAGE_SHIFT] == epoch;
        }
    }

    TranslationCheck(CheckContext context) {
        this.context = context;
        this.ram = context.machine().ram();
        this.tlbs = context.machine().harts().stream()
                .map(hart -> new PossibleTlb())
                .toList();
        context.machine().includeInSnapshots(this);
    }

    void walked(Hart hart, long address, Access access, long location, long frame, boolean isUsed) {
        PossibleTlb tlb = tlbs.get(hart.id());
        long page = Paging.pageOf(address);
        long satp = hart.csr(Csr.SATP);
        Translation old = tlb.slot(page);
        if (old.epoch == tlb.epoch && old.page == page && Paging.space(old.satp) == Paging.space(satp)) {
            if (old.frame != frame && wouldServe(old, hart, access) && !isUsed) {
                return;
            } else if (old.frame != frame && wouldServe(old, hart, access)) {
                report(hart, old, address, frame);
                tlb.epoch++;
            }
        }
        if (location != MemoryWatcher.NO_LEAF) {
            old.epoch = tlb.epoch;
            old.page = page;
            old.satp = satp;
            old.frame = frame;
            old.location = location;
            old.pte = ram.readLong(location);
            old.change = null;
            if (!tlb.hasTable(location)) {
                tlb.tables[ram.offset(location) >>> Paging.PAGE_SHIFT] = tlb.epoch;
                context.machine().forgetFrame(Paging.pageOf(location));
            }
        }
    }

    private static boolean wouldServe(Translation old, Hart hart, Access access) {
        boolean reachesUserPages = hart.privilege() == Privilege.USER
                || (access != Access.FETCH && Status.SUM.isSet(hart.csr(Csr.SSTATUS)));
        return Pte.has(old.pte, access.permission())
                && (Pte.has(old.pte, Pte.USER) ? reachesUserPages : hart.privilege() != Privilege.USER);
    }

    private void report(Hart hart, Translation old, long address, long frame) {
        List<KernelFault.Stack> stacks = new ArrayList<>();
        if (old.satp != hart.csr(Csr.SATP)) {
            stacks.addAll(context.earlier("satp written", CallStack.of(hart.id(), tlbs.get(hart.id()).switchedAt)));
        }
        if (old.change != null) {
            stacks.add(old.change);
        }
        stacks.add(context.now("used", hart));
        String summary = ("%s led to the page at %s, and now %s. Hart %d has run no sfence.vma for it since, so real"
                        + " hardware may still use the old page.")
                .formatted(
                        Hex.of(address),
                        Hex.of(old.frame),
                        frame == 0 ? "faults" : "leads to " + Hex.of(frame),
                        hart.id());
        context.report(KernelFault.Kind.STALE_TRANSLATION, summary, stacks);
    }

    void switching(Hart hart) {
        tlbs.get(hart.id()).switchedAt = hart.physical(hart.pc());
    }

    void fenced(Hart hart, OptionalLong address, OptionalLong space) {
        PossibleTlb tlb = tlbs.get(hart.id());
        if (address.isEmpty() && space.isEmpty()) {
            tlb.epoch++;
            return;
        }
        // A fence for any address in a superpage drops all of it.
        Set<Long> leaves = tlb.held()
                .filter(each -> address.isEmpty() || each.page == Paging.pageOf(address.getAsLong()))
                .filter(each -> space.isEmpty() || Paging.space(each.satp) == (space.getAsLong() & 0xffff))
                .map(each -> each.location)
                .collect(Collectors.toSet());
        address.ifPresent(fenced ->
                PageWalk.of(ram, hart.csr(Csr.SATP), fenced).entries().forEach(entry -> leaves.add(entry.location())));
        tlb.held().filter(each -> leaves.contains(each.location)).forEach(each -> each.epoch = 0);
    }

    boolean watches(long frame) {
        for (PossibleTlb tlb : tlbs) {
            if (tlb.hasTable(frame)) {
                return true;
            }
        }
        return false;
    }

    /** The emulator's own TLB must let go of what the store changes, so that the next use walks. */
    void storing(Hart hart, long physical) {
        for (PossibleTlb tlb : tlbs) {
            if (tlb.hasTable(physical)) {
                for (Translation each : tlb.slots) {
                    if (each.epoch == tlb.epoch && each.location == (physical & -Long.BYTES) && each.change == null) {
                        each.change = context.now("PTE changed", hart);
                        context.machine().forgetFrame(each.frame);
                    }
                }
            }
        }
    }

    /** A restored hart starts with an empty TLB. */
    @Override
    public Runnable save() {
        return () -> tlbs.forEach(tlb -> tlb.epoch++);
    }
}
