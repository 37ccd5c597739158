package tandem.difftest.guest.kernel;

import java.util.regex.Pattern;

/** What a kernel function is for, as far as its name tells, in MIT's xv6 and in the bundled kernel. */
public final class FunctionNames {
    /** A function that every kernel has in the file of its string library. */
    public static final String MEMSET = "memset";

    private static final Pattern ALLOCATOR_CODE = Pattern.compile("alloc|free|steal");
    private static final Pattern SPINLOCK_RELEASE = Pattern.compile("release|spin_unlock");
    private static final Pattern COPYING_LOOP = Pattern.compile("mem\\w+|copy_\\w+ward");
    private static final Pattern SPINLOCK_HELPER = Pattern.compile("holding|p(ush|op)_off|my(cpu|proc)");
    private static final Pattern LIBRARY = Pattern.compile("(safe)?(mem|str)\\w{2,5}|panic|k(alloc|free)");
    private static final Pattern PROCESS_OPERATION = Pattern.compile("k?(fork|exec|exit|wait)");
    private static final Pattern MEMORY_CODE =
            Pattern.compile("vm|alloc$|kalloc|kfree|sbrk|grow|lazy|heap|fault|page|walk|map(?!$)"
                    + "|copy(in|out)|user_?trap|space_|_user|window|translate|^copy$");

    /** What runs only while the kernel boots, or allocates something other than memory. */
    private static final Pattern NOT_FOR_PROGRAMS =
            Pattern.compile("init|^kvm|first|print|bitmap|(?<![a-z])([bi]|fd|file|pipe)alloc|stacks");

    private FunctionNames() {}

    /** Whether a function is named like a part of the page allocator. */
    public static boolean isAllocatorCode(String function) {
        return ALLOCATOR_CODE.matcher(function).find();
    }

    /** Taking a spinlock needs no name, since it shows in an atomic instruction. Releasing one may be a plain store. */
    public static boolean releasesSpinlock(String function) {
        return SPINLOCK_RELEASE.matcher(function).matches();
    }

    public static boolean isCopyingLoop(String function) {
        return COPYING_LOOP.matcher(function).matches();
    }

    /** Whether a function does the bookkeeping around a spinlock, such as turning interrupts off. */
    public static boolean isSpinlockHelper(String function) {
        return SPINLOCK_HELPER.matcher(function).matches();
    }

    /** Whether a function only does what its caller tells it to, like memmove and kfree. */
    public static boolean isLibrary(String function) {
        return LIBRARY.matcher(function).matches();
    }

    /** These may have several callers, and yet each is an operation in its own right. */
    public static boolean isProcessOperation(String function) {
        return PROCESS_OPERATION.matcher(function).matches();
    }

    public static boolean servesProgramsMemory(String function) {
        return MEMORY_CODE.matcher(function).find()
                && !NOT_FOR_PROGRAMS.matcher(function).find();
    }
}
