package tandem.difftest.reference.log;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.nio.charset.StandardCharsets;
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

    /** Runs the script in $0. Where there is a stdbuf, programs in C then write each line at once. */
    private static final String BY_LINES =
            "command -v stdbuf >/dev/null && exec stdbuf -oL -eL sh -c \"$0\"; exec sh -c \"$0\"";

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

    /** With {@code inLockstep}, the emulator is asked to hold nothing back, so that a crash loses none of its log. */
    public CommandLog start(Guest guest, boolean inLockstep, Duration patience, RunControl control) {
        List<String> shell = inLockstep ? List.of("TANDEM_LOCKSTEP=1", "sh", "-c", BY_LINES) : List.of("sh", "-c");
        return new CommandLog(
                folder -> Stream.concat(shell.stream(), Stream.of(filledIn(guest, folder)))
                        .toList(),
                patience,
                control);
    }

    /** The command, and the sizes and dates of the files that it names, which tell one build from another. */
    public byte[] identity() {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        all.writeBytes(text.getBytes(StandardCharsets.UTF_8));
        for (String word : text.split("[\\s'\"=:;|&<>()]+", -1)) {
            File file = new File(word);
            if (file.isFile()) {
                all.writeBytes("%s %d %d"
                        .formatted(word, file.length(), file.lastModified())
                        .getBytes(StandardCharsets.UTF_8));
            }
        }
        return all.toByteArray();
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
