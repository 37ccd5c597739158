package tandem.difftest.reference.log;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Memory;

/**
 * A shell command that runs another emulator on a guest. Its placeholders stand for fresh copies of the guest's files.
 */
public record LogCommand(String text) {
    private static final String KERNEL = "{kernel}";
    private static final String IMAGE = "{image}";
    private static final String DISK = "{disk}";

    public LogCommand {
        if (text.isBlank()) {
            throw new BadInputException(
                    "--log-command takes the command that runs your emulator, such as './emu {kernel}'");
        }
    }

    /** Whether the command is told which program to run. */
    public boolean takesProgram() {
        return text.contains(KERNEL) || text.contains(IMAGE);
    }

    /** With {@code inLockstep}, an emulator that uses {@code tandem.h} waits for each record to be checked. */
    public CommandLog start(Guest guest, boolean inLockstep, Duration patience, RunControl control) {
        List<String> shell = inLockstep ? List.of("TANDEM_LOCKSTEP=1", "sh", "-c") : List.of("sh", "-c");
        return new CommandLog(
                folder -> Stream.concat(shell.stream(), Stream.of(filledIn(guest, folder)))
                        .toList(),
                patience,
                control);
    }

    /** The text, with each file that it names written into the folder. */
    public String filledIn(Guest guest, ScratchFolder folder) {
        if (text.contains(DISK) && !guest.hasDisk()) {
            throw new BadInputException("--log-command has " + DISK + ", and this guest has no disk");
        }
        String script = text;
        if (text.contains(KERNEL)) {
            script = script.replace(
                    KERNEL,
                    quoted(folder.write("kernel.elf", guest.kernel().bytes()).toString()));
        }
        if (text.contains(IMAGE)) {
            script = script.replace(
                    IMAGE,
                    quoted(folder.write("kernel.bin", flatImage(guest.kernel())).toString()));
        }
        return text.contains(DISK)
                ? script.replace(
                        DISK, quoted(folder.write("disk.img", guest.disk()).toString()))
                : script;
    }

    /** What RAM holds from its start to the end of the program. */
    private static byte[] flatImage(Executable program) {
        long size = Math.min(Math.max(program.end() - Board.RAM, 1), Board.MAX_RAM);
        Memory ram = new Memory(Board.RAM, (int) size);
        program.loadInto(ram);
        return ram.array();
    }

    /** As one word for the shell. */
    public static String quoted(String word) {
        return word.matches("[\\w./+-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
