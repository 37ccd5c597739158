package tandem.difftest.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;

/** Disks for the bundled kernel on which the shell is another, as it is when a student has been at it. */
public final class Shells {
    /** Runs each command of a line, between semicolons. It knows cd, exit, and "< FILE" at a command's end. */
    private static final String SOURCE = """
            static long call(long number, const void *first, const void *second, long third) {
                register long a0 asm("a0") = (long)first, a1 asm("a1") = (long)second, a2 asm("a2") = third;
                register long a7 asm("a7") = number;
                asm volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
                return a0;
            }
            static char line[100], folder[100], count[2];
            static long input;
            static void say(const char *text) {
                long length = 0;
                while (text[length]) length++;
                call(16, (void *)2, text, length);
            }
            static void run(char *text) {
                char *words[16], path[32];
                int n = 0;
                for (char *at = text; *at; at++)
                    if (*at == ' ') *at = 0;
                    else if (at == text || !at[-1]) words[n++] = at;
                words[n] = 0;
                if (n == 0) return;
                if (words[0][0] == 'e' && words[0][1] == 'x') call(2, 0, 0, 0);
                if (words[0][0] == 'c' && words[0][1] == 'd') {
                    call(9, words[1], 0, 0);
                    for (n = 0; (folder[n] = words[1][n]); n++) {}
                } else if (call(1, 0, 0, 0) == 0) {
                    if (n > 2 && words[n - 2][0] == '<') {
                        call(21, 0, 0, 0);
                        call(15, words[n - 1], 0, 0);
                        words[n - 2] = 0;
                    }
                    path[0] = '/';
                    for (n = 0; (path[n + 1] = words[0][n]); n++) {}
                    call(7, path, words, 0);
                    call(2, 0, 0, 0);
                } else {
                    call(3, 0, 0, 0);
                }
            }
            void start(void) {
                call(21, (void *)call(15, "/console", (void *)2, 0), 0, 0);
                SETUP;
                for (count[0] = '1';; count[0] = count[0] == '9' ? '1' : count[0] + 1) {
                    PROMPT;
                    int length = 0;
                    do {
                        long got = call(5, (void *)input, line + length, STEP);
                        if (got <= 0) call(2, 0, 0, 0);
                        length += got;
                        EACH_READ;
                    } while (line[length - 1] != '\\n');
                    for (int from = 0, at = 0; at < length; at++)
                        if (line[at] == ';' || line[at] == '\\n') {
                            line[at] = 0;
                            run(line + from);
                            from = at + 1;
                        }
                }
            }
            """;

    private static final String COMPILE = Toolchain.GCC + """
             -O -s -mno-relax \\
              -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector \\
              -Wl,--nmagic,--build-id=none -T src/main/agent/program.ld -o "$1" -x c - <<<"$2"
            """;

    /** Each has statements of C for its start, its prompt and what follows each read, and the size of a read. */
    public enum Kind {
        RENAMED("", "say(\"xv6> \")", "", 1),
        COLOURED("", "say(\"\\033[1;32mme@xv6\\033[0m# \\033[0m\")", "", 99),
        CHANGING("", "say(\"[\"); say(count); say(\"] /\"); say(folder); say(\">\")", "", 1),
        SILENT("", "", "", 1),
        SILENT_BY_LINES("", "", "", 99),
        WRITES_BETWEEN_READS("", "say(\"% \")", "say(\"\")", 1),
        READS_ANOTHER_DESCRIPTOR("input = call(10, 0, 0, 0)", "say(\"odd> \")", "", 1);

        private final String macros;

        Kind(String setup, String prompt, String eachRead, int step) {
            this.macros = "#define SETUP %s\n#define PROMPT %s\n#define EACH_READ %s\n#define STEP %d\n"
                    .formatted(setup, prompt, eachRead, step);
        }
    }

    private Shells() {}

    /** Writes into {@code folder} a disk on which the program {@code name} is such a shell. */
    public static Path disk(Path folder, String name, Kind kind) {
        Path program = folder.resolve(kind.name());
        Shell.run(COMPILE, program, kind.macros + SOURCE).expectExit(0);
        try {
            DiskImage disk = new DiskImage(Guest.bundled(Optional.empty()).disk());
            disk.add(name, Files.readAllBytes(program));
            disk.add("script", "echo scripted\necho twice\n".getBytes(StandardCharsets.UTF_8));
            disk.add("lookalike", "xv6> $ ".getBytes(StandardCharsets.UTF_8));
            return Files.write(folder.resolve(kind + ".img"), disk.bytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
