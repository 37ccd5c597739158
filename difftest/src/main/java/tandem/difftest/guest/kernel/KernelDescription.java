package tandem.difftest.guest.kernel;

import java.util.Optional;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Paging;

/**
 * What Tandem knows of a kernel by the names of its symbols. The names are those of MIT's xv6, and where the bundled
 * kernel has names of its own, those too. A kernel may lack any of them, and the checks that need it are then off.
 */
public record KernelDescription(Executable file) {
    /** The virtual address of a process's saved registers, which is the last page but one. */
    public static final long TRAPFRAME = (1L << 38) - 2L * Paging.PAGE_SIZE;

    /** The functions that take and release a lock for which a process sleeps. */
    public record SleeplockFunctions(Symbols.Symbol take, Symbols.Symbol release) {}

    public Symbols symbols() {
        return file.symbols();
    }

    public KernelCode code() {
        return new KernelCode(file);
    }

    /** The function that gives out a page. */
    public Optional<Symbols.Symbol> kalloc() {
        return symbols().named("kalloc");
    }

    /** The function that takes a page back, or lowers its reference count. */
    public Optional<Symbols.Symbol> kfree() {
        return symbols().named("kfree");
    }

    public Optional<Symbols.Symbol> panic() {
        return symbols().named("panic");
    }

    Optional<Symbols.Symbol> endOfCode() {
        return symbols().named("etext");
    }

    public Optional<SleeplockFunctions> sleeplockFunctions() {
        return pair("acquiresleep", "releasesleep").or(() -> pair("mutex_lock", "mutex_unlock"));
    }

    private Optional<SleeplockFunctions> pair(String take, String release) {
        return symbols()
                .named(take)
                .flatMap(first -> symbols().named(release).map(second -> new SleeplockFunctions(first, second)));
    }
}
