package tandem.difftest.grade;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.LongStream;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.io.Text;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Sv39;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/**
 * Whether sbrk leaves memory unmapped until it is touched. So that it needs nothing on the disk, it takes the shell
 * over at its first prompt, and has it run a few instructions with a system call after each stage.
 */
final class LazySbrkCheck implements LabCheck, ConsoleInput {
    private static final int PAGES = 16;
    private static final int TOUCHED = 5;
    private static final int GETPID = 11;
    private static final int SBRK = 12;
    private static final int S1 = Register.number("s1");
    private static final int S2 = Register.number("s2");
    private static final int S3 = Register.number("s3");
    private static final long START = 4;

    /** a1 = 2 asks the 2025 kernel for lazy memory. s1 is the old break, s2 what was loaded, and s3 the stage. */
    private static final byte[] PROGRAM =
            Assembler.assemble(START, """
                  li s3, 0; li a0, %1$d; li a1, 2; li a7, %2$d; ecall
                  addi s1, a0, 0; li s3, 1; li a7, %3$d; ecall
                  li t0, %4$d; add t0, t0, s1; ld s2, 0(t0); sd t0, 0(t0)
                  li s3, 2; li a7, %3$d; ecall
            spin: jal zero, spin
            """.formatted(PAGES * Sv39.PAGE_SIZE, SBRK, GETPID, TOUCHED * Sv39.PAGE_SIZE));

    private final Machine machine;
    private final CommandScript script;

    /** The shell's satp, or zero before the first prompt. */
    private long shell;

    private int faults;
    private Optional<Mark> mark = Optional.empty();

    LazySbrkCheck(GuestMonitor monitor) {
        this.machine = monitor.machine();
        this.script = new CommandScript(machine, List.<String>of().iterator());
        machine.onTrap(this::trapped);
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (from != Privilege.USER || trap.isInterrupt() || mark.isPresent() || !script.isDone()) {
            return;
        }
        if (shell == 0) {
            takeOver(hart);
        } else if (hart.csr(Csr.SATP) != shell || trap.epc() > START + PROGRAM.length) {
            // With the shell gone, init runs again.
            mark = faults > 0
                    ? fail("the first touch of a page from sbrk killed the process: nothing handles the fault")
                    : mark;
        } else if (trap.isPageFault()) {
            mark = ++faults > PAGES ? fail("touching a page from sbrk faults again and again") : mark;
        } else if (hart.register(S3) == 1) {
            mark = afterSbrk(hart.register(S1));
        } else if (hart.register(S3) == 2) {
            mark = Optional.of(afterTouch(hart.register(S1), hart.register(S2)));
        }
    }

    /** The shell's read becomes a getpid, which returns to the program. */
    private void takeOver(Hart hart) {
        shell = hart.csr(Csr.SATP);
        PageWalk.of(machine.ram(), shell, START)
                .physical()
                .ifPresentOrElse(
                        text -> machine.ram().writeBytes(text, PROGRAM),
                        () -> mark = fail("the shell has no page at address 0, so this check cannot run"));
        hart.setRegister(Register.A7, GETPID);
        hart.setCsr(Csr.SEPC, START - 4);
    }

    private Optional<Mark> afterSbrk(long oldBreak) {
        if (oldBreak == -1) {
            return fail("sbrk(" + PAGES * Sv39.PAGE_SIZE + ") returned -1");
        }
        long mapped = mappedPages(oldBreak).count();
        return mapped == 0
                ? Optional.empty()
                : fail("sbrk is eager: %d of %d new pages were mapped before any was touched".formatted(mapped, PAGES));
    }

    private Mark afterTouch(long oldBreak, long loaded) {
        long touched = Sv39.pageOf(oldBreak) + TOUCHED * Sv39.PAGE_SIZE;
        List<Long> mapped = mappedPages(oldBreak).boxed().toList();
        if (!mapped.equals(List.of(touched))) {
            return Mark.fail("touching one page from sbrk left " + Text.count(mapped.size(), "page") + " mapped");
        }
        return loaded == 0
                ? Mark.pass("sbrk maps nothing, and the first touch of a page gets that page alone, zeroed")
                : Mark.fail("a new page is not zeroed: it held " + Hex.of(loaded));
    }

    /** Among the pages that lie wholly above the old break. */
    private LongStream mappedPages(long oldBreak) {
        long first = Sv39.pageOf(oldBreak + Sv39.OFFSET_MASK);
        return LongStream.range(0, PAGES)
                .map(page -> first + page * Sv39.PAGE_SIZE)
                .filter(address ->
                        PageWalk.of(machine.ram(), shell, address).leaf().isPresent());
    }

    private static Optional<Mark> fail(String reason) {
        return Optional.of(Mark.fail(reason));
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
