package tandem.difftest.fuzz.targets.memory.oracle;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.guest.CodeLocator;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageTable;
import tandem.emulator.memory.PageWalk;

/** The invariants of the page tables, checked against the model whenever the agent tells something. */
public final class PageAudit {
    private final Oracle oracle;
    private final KernelTraits traits;
    private final FrameTracker frames;
    private final Machine machine;
    private final CodeLocator locator;

    /** The table of each process, as of its latest event. */
    private final Map<ProcessModel, PageTable> tables = new HashMap<>();

    // Before the latest sbrk.
    private long highestTouched;
    private long fences;

    public PageAudit(Oracle oracle, FrameTracker frames, CodeLocator locator) {
        this.oracle = oracle;
        this.traits = oracle.traits();
        this.frames = frames;
        this.machine = locator.machine();
        this.locator = locator;
    }

    /** Gives the oracle an event, and looks at the tables of the process that sent it. */
    public void accept(AgentEvent event, long satp) {
        // The model forgets an operation's circumstances when it returns.
        Optional<Violation> setting =
                oracle.process(event.process()).map(process -> process.violation(Symptom.HANG, "", "", ""));
        oracle.accept(event);
        PageTable table = new PageTable(machine.ram(), Paging.root(satp));
        frames.catchUp();
        if (event.phase() == AgentEvent.Phase.ENDED && event.first() == 0 && traits.tracksFrames()) {
            checkFramesCameBack(table);
        }
        oracle.process(event.process()).ifPresent(process -> {
            tables.put(process, table);
            Inspection inspection = new Inspection(
                    event, process, setting.map(Violation::circumstances).orElse(List.of()));
            switch (event.phase()) {
                case MOVING -> inspection.beforeMove();
                case MOVED -> {
                    inspection.checkTable(table);
                    inspection.checkFence();
                }
                case STARTED, FORKED, RETURNED -> inspection.checkTable(table);
                default -> {}
            }
        });
    }

    /** Frames that the agent itself now maps are no leak: copy-on-write gives it new ones. */
    private void checkFramesCameBack(PageTable agent) {
        Map<Long, Long> held = frames.lost(agent);
        if (frames.hasFreedTwice()) {
            oracle.latest()
                    .ifPresent(process -> oracle.report(process.violation(
                            Symptom.FREED_FRAME,
                            "twice",
                            "A frame should be freed once, but kfree was given one that was free already.",
                            "")));
        }
        oracle.leaked(
                held.size(),
                false,
                held.values().stream()
                        .filter(caller -> caller != FrameTracker.EARLIER)
                        .distinct()
                        .map(caller ->
                                "allocated at " + locator.callBefore(caller).withText())
                        .toList());
    }

    private long fencesSoFar() {
        return machine.harts().stream().mapToLong(Hart::fences).sum();
    }

    /** One look at one process. */
    private final class Inspection {
        private final AgentEvent event;
        private final ProcessModel process;
        private final AddressSpaceModel space;
        private final List<Circumstance> circumstances;

        Inspection(AgentEvent event, ProcessModel process, List<Circumstance> circumstances) {
            this.event = event;
            this.process = process;
            this.space = process.space();
            this.circumstances = circumstances;
        }

        void beforeMove() {
            List<Long> touched = space.touchedPages();
            highestTouched = touched.isEmpty() ? 0 : touched.get(touched.size() - 1);
            fences = fencesSoFar();
        }

        void checkFence() {
            if (highestTouched >= Address.pageCeiling(space.end()) && fences == fencesSoFar()) {
                fail(
                        Symptom.STALE_TLB,
                        highestTouched,
                        "was released, so an sfence.vma should come before the process runs again, but none did."
                                + " QEMU forgives that, since it empties its TLB when satp changes;"
                                + " hardware need not");
            }
        }

        void checkTable(PageTable table) {
            List<PageTable.Node> nodes = table.nodes();
            for (PageTable.Node node : nodes) {
                if (Pte.isLeaf(node.pte())) {
                    checkPlace(node.address(), Paging.span(node.level()), node.pte());
                }
                if (isUsers(node) && frames.isFree(Pte.address(node.pte()))) {
                    fail(
                            Symptom.FREED_FRAME,
                            node.address(),
                            "should have a frame of its own, but the page table leads to one that was freed");
                }
            }
            checkSharing(nodes);
            for (long page : space.touchedPages()) {
                // Even a page that was written to may be read-only, for as long as it is shared.
                long wanted = Pte.USER | Pte.READ;
                Optional<PageWalk.Entry> leaf = PageWalk.of(table.ram(), Paging.satp(table.root()), page)
                        .leaf();
                if (leaf.isEmpty()) {
                    fail(Symptom.UNMAPPED_TOUCHED, page, "has been touched, so it should be mapped, but it is not");
                } else if (!Pte.has(leaf.get().pte(), wanted)) {
                    fail(
                            Symptom.WRONG_PERMISSIONS,
                            page,
                            "should have the bits %s, but has %s"
                                    .formatted(
                                            Pte.flags(wanted | Pte.VALID),
                                            Pte.flags(leaf.get().pte())));
                }
            }
        }

        private void checkPlace(long page, long size, long pte) {
            long last = page + size - Address.PAGE;
            boolean isKernels = page == space.guard() || page >= Address.TRAPFRAME || page < 0;
            if (isKernels && Pte.has(pte, Pte.USER)) {
                fail(
                        Symptom.WRONG_PERMISSIONS,
                        page,
                        "should be out of the process's reach, but has the bits " + Pte.flags(pte));
            } else if (page < space.heap()
                    || page >= traits.heapLimit()
                    || space.mappings().at(page) != null
                    || space.mappings().isUncharted(last)) {
                return;
            } else if (last >= Address.pageCeiling(space.end())) {
                fail(Symptom.MAPPED_ABOVE_BREAK, last, "lies above the break, so it should not be mapped, but it is");
            } else if (!traits.isEager() && space.touch(page) == AddressSpaceModel.Touch.NEVER) {
                fail(Symptom.MAPPED_UNTOUCHED, page, "has not been touched, so it should not be mapped, but it is");
            }
        }

        private boolean isUsers(PageTable.Node node) {
            return node.address() >= 0 && node.address() < traits.heapLimit();
        }

        /** A frame that can be written to in one place is mapped in no other, here or in a waiting ancestor. */
        private void checkSharing(List<PageTable.Node> nodes) {
            Map<Long, PageTable.Node> byFrame = new HashMap<>();
            for (PageTable.Node node : nodes) {
                if (isUsers(node)) {
                    checkPair(byFrame.put(Pte.address(node.pte()), node), node, "");
                }
            }
            for (ProcessModel ancestor : process.waitingAncestors()) {
                Optional.ofNullable(tables.get(ancestor)).stream()
                        .flatMap(table -> table.nodes().stream())
                        .forEach(node -> checkPair(byFrame.get(Pte.address(node.pte())), node, " in another process"));
            }
        }

        private void checkPair(PageTable.@Nullable Node own, PageTable.Node other, String where) {
            if (own != null && (isWritable(own) || isWritable(other)) && !mayShare(own, other)) {
                fail(
                        Symptom.SHARED_FRAME,
                        own.address(),
                        "should have a frame of its own, but shares it, writable, with " + space.name(other.address())
                                + where);
            }
        }

        /** A page of a shared mapping is meant to be seen elsewhere, and a private one may be until it is written. */
        private boolean mayShare(PageTable.Node own, PageTable.Node other) {
            MappedPage page = space.mappings().at(own.address());
            if (page == null) {
                return own.address() >= space.end() && space.mappings().isUncharted(own.address());
            }
            boolean isSamePlace = own.address() == other.address();
            return page.isShared() || page.isInDoubt || (!isWritable(own) && !isSamePlace);
        }

        private static boolean isWritable(PageTable.Node node) {
            return Pte.has(node.pte(), Pte.USER | Pte.WRITE);
        }

        private void fail(Symptom symptom, long page, String predicate) {
            String sentence = "The page at %s %s.".formatted(space.name(page), predicate);
            int index = event.phase() == AgentEvent.Phase.STARTED ? Violation.NO_OPERATION : event.index();
            oracle.report(new Violation(symptom, "", circumstances, index, page, sentence, "", List.of(), null));
        }
    }
}
