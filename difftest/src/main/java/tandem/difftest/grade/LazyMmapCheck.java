package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Machine.Stop;

/** Whether mmap leaves a file unmapped until it is touched, in a shared mapping and then in a private one. */
final class LazyMmapCheck extends ShellTakeover {
    private static final int PAGES = 4;
    private static final int TOUCHED = 2;
    private static final int CREATE_FOR_UPDATE = 0x202;
    private static final int READ_AND_WRITE = 3;
    private static final int SHARED = 1;
    private static final int PRIVATE = 2;

    /** "tandem", as the doubleword that holds that name. */
    private static final String FILE_NAME = "0x6d65646e6174";

    // The stages. The last two come once for each mapping.
    private static final int FILE_WRITTEN = 1;
    private static final int MAPPED = 2;
    private static final int LOADED = 3;

    /** Page i of the file starts with the number i + 1. s2 is its descriptor, and s3 counts the bytes written. */
    private static final String WRITE_FILE = sbrk(2 * PAGE, EAGER)
            + alignS1(PAGE)
            + "li t0, " + FILE_NAME + "; sd t0, 0(s1); addi a0, s1, 0; li a1, " + CREATE_FOR_UPDATE + "\n"
            + call(SystemCalls.OPEN)
            + "addi s2, a0, 0; li s3, 0; li s4, 0\n"
            + "page: addi s4, s4, 1; sd s4, 0(s1); addi a0, s2, 0; addi a1, s1, 0; li a2, " + PAGE + "\n"
            + call(SystemCalls.WRITE)
            + "add s3, s3, a0; li t0, " + PAGES + "; bne s4, t0, page\n"
            + stage(FILE_WRITTEN);

    private boolean isAttempted;

    LazyMmapCheck(GuestMonitor monitor, int mmap) {
        super(monitor, WRITE_FILE + mapAndLoad(mmap, SHARED) + mapAndLoad(mmap, PRIVATE));
    }

    /** s1 is the mapping, s4 its kind, and s5 what was loaded. */
    private static String mapAndLoad(int mmap, int kind) {
        return "li s4, %d; li a0, 0; li a1, %d; li a2, %d; addi a3, s4, 0; addi a4, s2, 0; li a5, 0\n"
                        .formatted(kind, PAGES * PAGE, READ_AND_WRITE)
                + call(mmap)
                + "addi s1, a0, 0\n"
                + stage(MAPPED)
                + "li t0, " + TOUCHED * PAGE + "; add t0, t0, s1; ld s5, 0(t0)\n"
                + stage(LOADED);
    }

    @Override
    Optional<Mark> reached(int stage, Stop stop) {
        if (stage == FILE_WRITTEN) {
            return stop.register("s3") == PAGES * PAGE
                    ? Optional.empty()
                    : fail("a file of " + PAGES + " pages could not be written, to be mapped; is the disk full?");
        }
        boolean isShared = stop.register("s4") == SHARED;
        String mapping = isShared ? "a shared mapping" : "a private mapping";
        if (stop.register("s1") == -1) {
            return fail("mmap returned -1 for " + mapping + " of a file that is open to read and write");
        }
        isAttempted = true;
        List<Long> pages = pages(stop.register("s1"), PAGES);
        List<Long> mapped = stop.space().mappedAmong(pages);
        if (stage == MAPPED) {
            return mapped.isEmpty()
                    ? Optional.empty()
                    : fail("mmap is eager: %d of %d pages of %s were mapped before any was touched"
                            .formatted(mapped.size(), PAGES, mapping));
        } else if (!mapped.equals(List.of(pages.get(TOUCHED)))) {
            return fail("touching one page of " + mapping + " left " + Text.count(mapped.size(), "page") + " mapped");
        } else if (stop.register("s5") != TOUCHED + 1) {
            return fail("the third page of " + mapping + " does not hold the third page of the file");
        }
        return isShared
                ? Optional.empty()
                : Optional.of(Mark.pass("mmap maps nothing, and the first touch of a page reads that page alone"));
    }

    @Override
    String workAfter(int stage) {
        return stage == MAPPED ? "the first touch of a mapping" : stage < FILE_WRITTEN ? "writing a file" : "mmap";
    }

    @Override
    public boolean sawAttempt() {
        return isAttempted;
    }
}
