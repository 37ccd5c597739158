package tandem.difftest.guest.kernel;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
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

    private static final int MOST_CALLS = 256;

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

    /** The function that carries out a system call. From 2025, sleep is called pause. */
    public Optional<Symbols.Symbol> handlerOf(String call) {
        return symbols().named("sys_" + call).or(() -> call.equals("sleep") ? handlerOf("pause") : Optional.empty());
    }

    /** The number that a student has given to a new system call, as the kernel's table of handlers shows. */
    public OptionalInt numberOf(String call) {
        Optional<Long> wanted = handlerOf(call).map(Symbols.Symbol::address);
        Optional<Long> known = handlerOf("close").map(Symbols.Symbol::address);
        ByteBuffer bytes = ByteBuffer.wrap(file.bytes()).order(ByteOrder.LITTLE_ENDIAN);
        for (int at = 0;
                wanted.isPresent() && known.isPresent() && at + Long.BYTES <= bytes.capacity();
                at += Long.BYTES) {
            int table = at - SystemCalls.CLOSE * Long.BYTES;
            if (table >= 0
                    && bytes.getLong(at) == known.get()
                    && isHandler("fork", bytes.getLong(table + SystemCalls.FORK * Long.BYTES))) {
                return IntStream.range(0, Math.min(MOST_CALLS, (bytes.capacity() - table) / Long.BYTES))
                        .filter(number -> bytes.getLong(table + number * Long.BYTES) == wanted.get())
                        .findFirst();
            }
        }
        return OptionalInt.empty();
    }

    private boolean isHandler(String call, long address) {
        return handlerOf(call).filter(handler -> handler.address() == address).isPresent();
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
