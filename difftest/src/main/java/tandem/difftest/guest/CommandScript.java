package tandem.difftest.guest;

import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalInt;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/**
 * Types each command at the shell's next prompt, and is done at the prompt after the last. A prompt is "$ " and then a
 * read of descriptor 0, so output that merely looks like one does not count.
 */
public final class CommandScript implements ConsoleInput {
    /** xv6's shell reads lines into 100 bytes, with the newline and a NUL. */
    public static final int LONGEST_COMMAND = 98;

    private static final int READ = 5;

    private final Iterator<String> commands;
    private byte[] line = new byte[0];
    private int typed;
    private boolean atPrompt;

    /** What the console has shown since it echoed the last line. */
    private boolean echoed = true;

    private boolean sawDollar;
    private int lastTwo;
    private long shellSpace = -1;

    public CommandScript(Machine machine, Iterator<String> commands) {
        this.commands = commands;
        machine.uart().onOutput(this::shown);
        machine.onTrap((hart, from, trap) -> trapped(machine, hart, trap));
    }

    /** Refuses commands that the shell would not read as one line each. */
    public static List<String> checked(List<String> commands) {
        for (String command : commands) {
            if (command.chars().anyMatch(c -> c < ' ' && c != '\t')) {
                throw new BadInputException("a command must be one line without control characters: " + command);
            }
            if (command.getBytes(StandardCharsets.UTF_8).length > LONGEST_COMMAND) {
                throw new BadInputException(
                        "xv6's shell reads at most " + LONGEST_COMMAND + " bytes a line: " + command);
            }
        }
        return commands;
    }

    private void shown(int character) {
        lastTwo = (lastTwo << 8 | character) & 0xffff;
        sawDollar |= echoed && character == '$';
        echoed |= typed == line.length && character == '\n';
    }

    /** A background job may print between the prompt and the read, so the shell is also known by its address space. */
    private void trapped(Machine machine, Hart hart, Trap trap) {
        boolean readsInput =
                trap.is(Cause.USER_ECALL) && hart.register(Register.A7) == READ && hart.register(Register.A0) == 0;
        if (readsInput && sawDollar && (lastTwo == ('$' << 8 | ' ') || hart.csr(Csr.SATP) == shellSpace)) {
            shellSpace = hart.csr(Csr.SATP);
            atPrompt = true;
            machine.pause();
        }
    }

    @Override
    public OptionalInt nextKey() {
        if (atPrompt && commands.hasNext()) {
            line = (commands.next() + "\n").getBytes(StandardCharsets.UTF_8);
            typed = 0;
            atPrompt = false;
            echoed = false;
            sawDollar = false;
        }
        return typed < line.length ? OptionalInt.of(line[typed++] & 0xff) : OptionalInt.empty();
    }

    @Override
    public boolean isDone() {
        return atPrompt && !commands.hasNext();
    }
}
