package tandem.difftest.grade;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/**
 * A check that runs a few instructions of its own, and looks at page tables between them. It takes the shell over at
 * its first prompt, so it needs no program on the disk, and trusts none.
 */
abstract class ShellTakeover implements LabCheck, ConsoleInput {
    static final int PAGE = Paging.PAGE_SIZE;

    // The second argument of sbrk from 2025 on. Older kernels ignore it.
    static final int EAGER = 1;
    static final int LAZY = 2;

    /** In s11, it tells the program's processes from any other. */
    private static final long BADGE = 0x74616e64;

    private static final int MOST_FAULTS = 4096;

    private final Machine machine;
    private final CommandScript script;
    private final String program;
    private boolean hasBegun;
    private int stage;
    private int faults;
    private Optional<Mark> mark = Optional.empty();

    /** A process, stopped at a {@link #stage}. */
    record Stop(Hart hart, AddressSpace space) {
        long register(String name) {
            return hart.register(Register.number(name));
        }
    }

    /** The program may use any register but s10 and s11. */
    ShellTakeover(GuestMonitor monitor, String program) {
        this.machine = monitor.machine();
        this.script = new CommandScript(monitor, Collections.emptyIterator());
        this.program = "li s11, " + BADGE + "\n" + program + "\nspin: jal zero, spin";
        machine.onTrap(this::trapped);
    }

    /** The mark, if this stage settles it. */
    abstract Optional<Mark> reached(int stage, Stop stop);

    /** What the program does after this stage, or before any, as the subject of a sentence. */
    abstract String workAfter(int stage);

    /** Instructions that make a system call. */
    static String call(int number) {
        return "li a7, " + number + "; ecall\n";
    }

    /** Instructions that lead to {@link #reached}. Stages count from 1. */
    static String stage(int number) {
        return "li s10, " + number + "; " + call(SystemCalls.GETPID);
    }

    /** Instructions that grow the heap, and leave the old break in s1. */
    static String sbrk(long bytes, int manner) {
        return "li a0, " + bytes + "; li a1, " + manner + "; " + call(SystemCalls.SBRK) + "addi s1, a0, 0\n";
    }

    /** Instructions that round s1 up to a multiple of a power of two. */
    static String alignS1(long size) {
        return "li t0, %d; add s1, s1, t0; li t0, %d; and s1, s1, t0\n".formatted(size - 1, -size);
    }

    static List<Long> pages(long first, int count) {
        return IntStream.range(0, count)
                .mapToObj(page -> first + (long) page * PAGE)
                .toList();
    }

    static Optional<Mark> fail(String reason) {
        return Optional.of(Mark.fail(reason));
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (from != Privilege.USER || trap.isInterrupt() || mark.isPresent()) {
            return;
        }
        long call = trap.is(Cause.USER_ECALL) ? hart.register(Register.A7) : -1;
        Stop stop = new Stop(hart, new AddressSpace(machine.ram(), hart.csr(Csr.SATP)));
        if (!hasBegun) {
            if (call >= 0 && script.isDone()) {
                takeOver(stop, trap.epc());
            }
        } else if (stop.register("s11") != BADGE) {
            // With the shell gone, init starts another.
            mark = call == SystemCalls.FORK ? fail(workAfter(stage) + " killed the process") : mark;
        } else if (call == SystemCalls.GETPID) {
            stage = (int) stop.register("s10");
            mark = reached(stage, stop);
        } else if (call < 0 && ++faults > MOST_FAULTS) {
            mark = fail(workAfter(stage) + " faults again and again");
        }
    }

    /** The shell's read becomes a getpid, which returns to the program. That lies in the one page sure to be there. */
    private void takeOver(Stop shell, long pc) {
        hasBegun = true;
        long start = Paging.pageOf(pc) + 4;
        machine.ram().writeBytes(shell.space.frame(start).orElseThrow() + 4, Assembler.assemble(start, program));
        shell.hart.setRegister(Register.A7, SystemCalls.GETPID);
        shell.hart.setCsr(Csr.SEPC, start - 4);
    }

    @Override
    public ConsoleInput input() {
        return this;
    }

    @Override
    public OptionalInt nextKey() {
        return OptionalInt.empty();
    }

    @Override
    public boolean isDone() {
        return mark.isPresent();
    }

    @Override
    public Mark mark() {
        return mark.orElseThrow();
    }
}
