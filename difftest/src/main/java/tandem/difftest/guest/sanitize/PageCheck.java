package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import tandem.difftest.guest.kernel.Allocator;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.guest.kernel.FunctionNames;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Pte;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;

/** Catches a page that is freed twice, used or mapped while it is free, or given to a process with old contents. */
final class PageCheck implements Allocator.Listener, Stateful {
    /** The allocator's links lie in the first two words of a free page. */
    private static final int LINK_BYTES = 2 * Long.BYTES;

    private final CheckContext context;
    private final Memory ram;
    private final Allocator allocator;
    private final FreshPages fresh;

    /** Since a process was last entered. */
    private final List<Long> recentFrames = new ArrayList<>();

    /** The page tables that have been searched since the last change that could make them wrong. */
    private final Set<Long> soundTables = new HashSet<>();

    PageCheck(CheckContext context) {
        this.context = context;
        this.ram = context.machine().ram();
        this.fresh = new FreshPages(ram);
        this.allocator = context.kernel().allocator();
        allocator.listen(this);
        context.machine().includeInSnapshots(fresh);
        context.machine().includeInSnapshots(this);
    }

    /** A sentence, if some of this check is off. */
    Optional<String> gap() {
        if (context.kernel().description().kalloc().isEmpty()) {
            return Optional.of(
                    "The kernel has no symbol kalloc, so the sanitizer does not check freed or dirty pages.");
        } else if (!allocator.isFollowed()) {
            return Optional.of("The kernel has no symbol kfree, so the sanitizer does not check freed pages.");
        }
        return allocator.hidesFreeFrames()
                ? Optional.of("kfree puts pages on no list that Tandem can find, so the sanitizer does not check them.")
                : Optional.empty();
    }

    @Override
    public void allocated(long frame, CallStack stack) {
        fresh.add(frame);
        if (recentFrames.size() > Paging.ENTRIES) {
            reviewRecentFrames();
        }
        recentFrames.add(frame);
        context.machine().forgetFrame(frame);
    }

    @Override
    public void offered(Hart hart, long frame) {
        fresh.remove(frame);
        if (allocator.isListed(frame)) {
            String summary = "kfree was given the page at %s, which is free already.".formatted(Hex.of(frame));
            report(KernelFault.Kind.DOUBLE_FREE, summary, context.now("freed again", hart), frame);
        }
    }

    @Override
    public void freed(long frame) {
        soundTables.clear();
        context.machine().forgetFrame(frame);
    }

    boolean watches(long frame, Access access) {
        return allocator.historyOf(frame).isFree() || (access == Access.STORE && fresh.contains(frame));
    }

    boolean allowsStores(long physical, int size) {
        fresh.written(physical, size);
        return !allocator.historyOf(Paging.pageOf(physical)).isFree();
    }

    void accessing(Hart hart, long physical, int size, Access access) {
        if (allocator.historyOf(Paging.pageOf(physical)).isFree()) {
            usingFreePage(hart, physical, size, access);
        } else if (access == Access.STORE) {
            fresh.written(physical, size);
        }
    }

    private void usingFreePage(Hart hart, long physical, int size, Access access) {
        long frame = Paging.pageOf(physical);
        boolean isInKernel = hart.privilege() != Privilege.USER;
        boolean mayBeLink = isInKernel && size == Long.BYTES && physical - frame < LINK_BYTES;
        if (isInKernel && allocator.isRunningOn(hart)) {
            if (!mayBeLink) {
                // It fills the page that it is about to return.
                allocator.forget(frame);
            }
            return;
        }
        // Any code may count the free pages, but only the allocator's may link them.
        boolean isFair = mayBeLink && ((access == Access.LOAD && physical == frame) || isAllocatorCode(hart.pc()));
        if (!isFair && allocator.isListed(frame)) {
            String deed = access == Access.STORE ? "a store to" : access == Access.LOAD ? "a load from" : "a jump to";
            String summary = "%s %s, in a page that is free.".formatted(deed, Hex.of(physical));
            report(KernelFault.Kind.USE_AFTER_FREE, summary, context.now("used", hart), frame);
        }
    }

    /** Whether an instruction is in kalloc's file, or with no lines to tell that, in a function named like it. */
    private boolean isAllocatorCode(long pc) {
        CodeLocation place = context.locator().inKernel(pc);
        Optional<String> ownFile = context.kernel()
                .description()
                .kalloc()
                .flatMap(kalloc -> context.locator().inKernel(kalloc.address()).line())
                .map(SourceLine::file);
        return ownFile.isPresent()
                ? ownFile.equals(place.line().map(SourceLine::file))
                : FunctionNames.isAllocatorCode(place.symbol());
    }

    private void report(KernelFault.Kind kind, String summary, KernelFault.Stack present, long frame) {
        Allocator.History history = allocator.historyOf(frame);
        List<KernelFault.Stack> stacks = new ArrayList<>(context.earlier("freed", history.release()));
        stacks.addAll(context.earlier("allocated", history.allocation()));
        boolean isToBlame = present.backtrace().privilege() != Privilege.USER;
        stacks.add(isToBlame ? 0 : stacks.size(), present);
        context.report(kind, summary, stacks);
        allocator.forget(frame);
        fresh.remove(frame);
    }

    /** A page table is in flux while the kernel runs, so it is judged when its process does. */
    void enteredProcess(Hart hart) {
        reviewRecentFrames();
        long satp = hart.csr(Csr.SATP);
        if (soundTables.add(satp)) {
            search(hart, Paging.root(satp), Paging.topLevel(satp), 0);
        }
    }

    private void reviewRecentFrames() {
        for (long frame : recentFrames) {
            if (fresh.contains(frame)) {
                soundTables.clear();
            }
        }
        recentFrames.clear();
    }

    private void search(Hart hart, long table, int level, long start) {
        for (int index = 0; index < Paging.ENTRIES && ram.contains(table, Paging.PAGE_SIZE); index++) {
            long pte = ram.readLong(table + (long) Long.BYTES * index);
            if (Pte.isValid(pte) && allocator.isFrame(Pte.address(pte))) {
                long address = start + index * Paging.span(level);
                judge(hart, address, pte);
                if (level > 0 && !Pte.isLeaf(pte)) {
                    search(hart, Pte.address(pte), level - 1, address);
                }
            }
        }
    }

    private void judge(Hart hart, long address, long pte) {
        long frame = Pte.address(pte);
        if (allocator.isListed(frame)) {
            String summary = "the page at %s is free, and a process still has it mapped at %s."
                    .formatted(Hex.of(frame), Hex.of(address));
            report(KernelFault.Kind.FREED_PAGE_MAPPED, summary, context.now("run", hart), frame);
        } else if (fresh.contains(frame) && Pte.has(pte, Pte.USER) && (pte & (Pte.WRITE | Pte.EXECUTE)) != 0) {
            int old = fresh.oldBytes(frame);
            fresh.remove(frame);
            if (old > 0) {
                String summary = "a process was given the page at %s, as %s, with %s of what it held before."
                        .formatted(Hex.of(frame), Hex.of(address), Text.count(old, "byte"));
                report(KernelFault.Kind.DIRTY_PAGE, summary, context.now("run", hart), frame);
            }
        }
    }

    @Override
    public Runnable save() {
        return soundTables::clear;
    }
}
