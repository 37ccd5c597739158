package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Machine.Stop;

/**
 * Whether fork shares pages until one is written to. It asks nothing of how owners are counted, of which side keeps the
 * frame, or of whether a last owner copies.
 */
final class CowForkCheck extends ShellTakeover {
    private static final int PAGES = 16;
    private static final int WRITTEN = 5;

    // The stages.
    private static final int GROWN = 1;
    private static final int FILLED = 2;
    private static final int CHILD_HAS_READ = 3;
    private static final int CHILD_HAS_WRITTEN = 4;
    private static final int CHILD_IS_GONE = 5;
    private static final int PARENT_HAS_WRITTEN = 6;

    /** Each page from s1 gets its own address at both ends. s2 is what fork returned. */
    private static final String PROGRAM = sbrk((PAGES + 1) * PAGE, EAGER)
            + alignS1(PAGE)
            + stage(GROWN)
            + forEachPage("fill", "sd t0, 0(t0); sd t0, -8(t1)")
            + stage(FILLED)
            + call(SystemCalls.FORK)
            + "addi s2, a0, 0; bne s2, zero, parent\n"
            + forEachPage("read", "ld t2, 0(t0)")
            + stage(CHILD_HAS_READ)
            + "li t0, " + WRITTEN * PAGE + "; add t0, t0, s1; sd zero, 0(t0)\n"
            + stage(CHILD_HAS_WRITTEN)
            + "li a0, 0; " + call(SystemCalls.EXIT)
            + "parent: li a0, 0; " + call(SystemCalls.WAIT)
            + stage(CHILD_IS_GONE)
            + forEachPage("write", "sd t0, 8(t0)")
            + stage(PARENT_HAS_WRITTEN);

    private Optional<AddressSpace> parent = Optional.empty();
    private int lastStage;
    private boolean isAttempted;

    CowForkCheck(GuestMonitor monitor) {
        super(monitor, PROGRAM);
    }

    /** The body has a page's start in t0, and its end in t1. */
    private static String forEachPage(String label, String body) {
        return """
                  addi t0, s1, 0; li t3, %3$d; add t3, t3, s1
            %1$s: li t1, %4$d; add t1, t1, t0; %2$s; addi t0, t1, 0; bne t0, t3, %1$s
            """.formatted(label, body, PAGES * PAGE, PAGE);
    }

    @Override
    Optional<Mark> reached(int stage, Stop stop) {
        List<Long> pages = pages(stop.register("s1"), PAGES);
        int before = lastStage;
        lastStage = stage;
        if (stage == GROWN) {
            parent = Optional.of(stop.space());
            return pages.get(0) == 0 ? fail("sbrk(" + (PAGES + 1) * PAGE + ") returned -1") : Optional.empty();
        } else if (stage != before + 1) {
            return fail(stop.register("s2") < 0 ? "fork returned -1" : workAfter(before) + " killed the child");
        }
        return switch (stage) {
            case CHILD_HAS_READ -> afterFork(pages, parent.orElseThrow(), stop.space());
            case CHILD_HAS_WRITTEN -> afterChildsStore(pages, parent.orElseThrow(), stop.space());
            case PARENT_HAS_WRITTEN ->
                pages.stream().allMatch(page -> isIntact(stop.space(), page))
                        ? Optional.of(Mark.pass("fork shares pages read-only, and a store copies that page alone"))
                        : fail("the parent's pages lost their contents once the child had exited");
            default -> Optional.empty();
        };
    }

    private Optional<Mark> afterFork(List<Long> pages, AddressSpace parent, AddressSpace child) {
        List<Long> shared = shared(pages, parent, child);
        isAttempted = !shared.isEmpty();
        if (shared.size() < PAGES) {
            return fail("fork copies: the child has frames of its own for %d of %d pages that it has only read"
                    .formatted(PAGES - shared.size(), PAGES));
        } else if (pages.stream().anyMatch(parent::isWritable)) {
            return fail("after fork the parent can still write to a frame that it shares");
        }
        return pages.stream().anyMatch(child::isWritable)
                ? fail("after fork the child can write to a frame that it shares")
                : Optional.empty();
    }

    private static Optional<Mark> afterChildsStore(List<Long> pages, AddressSpace parent, AddressSpace child) {
        long written = pages.get(WRITTEN);
        List<Long> shared = shared(pages, parent, child);
        if (shared.contains(written) || !isIntact(parent, written)) {
            return fail("the child's store changed the parent's page");
        } else if (!child.holds(written + PAGE - 8, written)) {
            return fail("the child's copy of a page lacks the end of the original");
        }
        return shared.size() == PAGES - 1
                ? Optional.empty()
                : fail("a store to one shared page copied " + Text.count(PAGES - shared.size(), "page"));
    }

    private static List<Long> shared(List<Long> pages, AddressSpace parent, AddressSpace child) {
        return child.mappedAmong(pages).stream()
                .filter(page -> child.frame(page).equals(parent.frame(page)))
                .toList();
    }

    private static boolean isIntact(AddressSpace space, long page) {
        return space.holds(page, page) && space.holds(page + PAGE - 8, page);
    }

    @Override
    String workAfter(int stage) {
        return switch (stage) {
            case FILLED -> "fork, or a load after it,";
            case CHILD_HAS_READ -> "a store to a shared page";
            case CHILD_HAS_WRITTEN -> "the end of a child";
            case CHILD_IS_GONE -> "a store to a page that is shared no longer";
            default -> "a store to a page from sbrk";
        };
    }

    @Override
    public boolean sawAttempt() {
        return isAttempted;
    }
}
