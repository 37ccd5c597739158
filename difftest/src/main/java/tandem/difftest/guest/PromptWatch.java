package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.difftest.io.TailBuffer;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.PageWalk;

/**
 * Notices the shell waiting for a line. The shell is the first program to read the console, in whichever process it
 * runs later. It waits when it reads the console again, and has had all of the line before. Any other program that
 * reads the console is a command that wants input, unless it has just printed "$ " or a prompt that the user gave.
 */
final class PromptWatch implements Shell {

    private static final int A2 = Register.number("a2");
    private static final int TAIL_BYTES = 512;

    /** How long a given prompt must stay last on the console to count without a read. */
    private static final long QUIET_NANOS = 500_000_000;

    private final Machine machine;
    private final TailBuffer console;
    private final RedirectionWatch redirections;
    private final List<String> given;

    /** The given prompts that no read has ever followed: their shell takes its keys in some other way. */
    private final List<String> givenWithoutRead;

    private boolean isWaiting;
    private long outputNanos;

    // The shell: where it reads, the code before that place, and the address space of the last prompt.
    private long shellPc = -1;
    private long shellCode;
    private long shellSpace = -1;

    // The last line: its bytes not yet typed, those not yet read, and where its echo ended.
    private int untyped;
    private long unread;
    private long echoEnd;

    // What the shell has done since its last prompt.
    private long wanted;
    private boolean hasRunCommand;
    private boolean hasCalledSinceRead;
    private boolean printsPrompt;

    PromptWatch(Machine machine, TailBuffer console, List<String> given, BooleanSupplier isReplaying) {
        this.machine = machine;
        this.console = console;
        this.redirections = new RedirectionWatch(machine);
        this.given = given;
        this.givenWithoutRead = new ArrayList<>(given);
        machine.uart().onOutput(character -> {
            if (!isReplaying.getAsBoolean()) {
                shown(character);
            }
        });
        machine.onTrap((hart, from, trap) -> {
            if (trap.is(Cause.USER_ECALL) && !isReplaying.getAsBoolean()) {
                called(hart, trap.epc());
            }
        });
    }

    @Override
    public boolean isWaiting() {
        if (!isWaiting && !givenWithoutRead.isEmpty() && machine.clock().nanos() - outputNanos > QUIET_NANOS) {
            isWaiting = givenWithoutRead.stream().anyMatch(this::isLastOnConsole);
        }
        return isWaiting;
    }

    @Override
    public void lineBegins(int bytes) {
        isWaiting = false;
        untyped = bytes;
        unread = bytes - wanted;
        echoEnd = -1;
        hasRunCommand = false;
        hasCalledSinceRead = false;
    }

    @Override
    public void keyTyped() {
        untyped--;
    }

    @Override
    public String output() {
        return echoEnd < 0 ? "" : console.since(echoEnd);
    }

    /** Whether the process that has just trapped is the one that showed the last prompt. */
    boolean isLastToPrompt(Hart hart) {
        return hart.csr(Csr.SATP) == shellSpace;
    }

    /** Whether the process that has just trapped runs the shell's program, as a child of it does until its exec. */
    boolean runsShell(Hart hart) {
        return shellPc >= 0 && codeBefore(hart, shellPc) == shellCode;
    }

    private void shown(int character) {
        outputNanos = machine.clock().nanos();
        if (echoEnd < 0 && untyped == 0 && character == '\n') {
            echoEnd = console.total();
        }
    }

    private void called(Hart hart, long pc) {
        long call = hart.register(Register.A7);

        if (call == SystemCalls.READ && hart.register(Register.A0) == 0) {
            read(hart, pc);
        } else if (isLastToPrompt(hart)) {
            hasCalledSinceRead = true;
            hasRunCommand |= call == SystemCalls.FORK
                    || call == SystemCalls.WAIT
                    || call == SystemCalls.EXEC
                    || call == SystemCalls.CHDIR;
        } else {
            redirections.called(hart);
        }
    }

    private void read(Hart hart, long pc) {
        boolean isFirst = shellPc < 0;
        boolean isRedirected = redirections.isRedirected(hart);
        if (isWaiting || (isRedirected && !isFirst)) {
            return;
        }
        boolean isShell = pc == shellPc && codeBefore(hart, pc) == shellCode;
        // A bare-metal program may make such a call by chance, with no boot before it.
        boolean hasBooted = console.total() > 0 || machine.virtio().accesses() > 0;
        if (showsKnownPrompt() || (isFirst ? hasBooted && !isRedirected : isShell && hasHadTheLine())) {
            prompted(hart, pc);
        } else if (isShell) {
            unread -= hart.register(A2);
            hasCalledSinceRead = false;
        }
    }

    /**
     * A shell may read a byte at a time, and write between the reads, so the bytes are counted. A console that edits
     * lines changes their number, so a shell that has a prompt must also have had the chance to print it.
     */
    private boolean hasHadTheLine() {
        return echoEnd >= 0 && (hasRunCommand || (unread <= 0 && (hasCalledSinceRead || !printsPrompt)));
    }

    private boolean showsKnownPrompt() {
        return tail().endsWith(PromptPattern.USUAL_TEXT) || given.stream().anyMatch(this::isLastOnConsole);
    }

    private void prompted(Hart hart, long pc) {
        if (shellPc < 0) {
            shellPc = pc;
            shellCode = codeBefore(hart, pc);
        }
        shellSpace = hart.csr(Csr.SATP);
        wanted = hart.register(A2);
        printsPrompt = !tail().isEmpty() && !tail().endsWith("\n");
        givenWithoutRead.removeIf(this::isLastOnConsole);
        redirections.forget();
        isWaiting = true;
        machine.pause();
    }

    private boolean isLastOnConsole(String prompt) {
        return PromptPattern.ofText(prompt).ends(tail());
    }

    private String tail() {
        return echoEnd < 0 ? "" : console.since(Math.max(echoEnd, console.total() - TAIL_BYTES));
    }

    /** A hash of the page up to {@code pc}. What follows may be data. */
    private long codeBefore(Hart hart, long pc) {
        long end = PageWalk.of(machine.ram(), hart.csr(Csr.SATP), pc).physical().orElse(0);
        long hash = 0;
        for (long address = Paging.pageOf(end); address < end && machine.ram().contains(address, 2); address += 2) {
            hash = 31 * hash + machine.ram().read(address, 2);
        }
        return hash;
    }
}
