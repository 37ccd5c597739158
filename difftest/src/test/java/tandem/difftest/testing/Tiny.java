package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The example emulator of the manual, as it is or with a bug planted in it. */
public record Tiny(Path program) {
    public static final List<String> HART = List.of("--isa", "rv64im_zicsr_zifencei", "--choices", "machine-only");

    /** The arguments after the folder are pairs of a text in the source and its replacement. */
    public static Tiny build(Path folder, String... edits) throws IOException {
        String source = Files.readString(Path.of("../ci/example/tiny.c"));
        for (int i = 0; i < edits.length; i += 2) {
            assertThat(source).containsOnlyOnce(edits[i]);
            source = source.replace(edits[i], edits[i + 1]);
        }
        Files.createDirectories(folder);
        Files.writeString(folder.resolve("tiny.c"), source);
        Files.writeString(
                folder.resolve("tandem.h"), Cli.run("header").expectExit(0).out());
        Shell.run("cd \"$1\" && cc -std=gnu99 -O1 -Wall -Wextra -Werror tiny.c -o tiny", folder)
                .expectExit(0);
        return new Tiny(folder.resolve("tiny"));
    }

    /** The command with which it reports through the header, or else prints a log. */
    public String command(boolean usesHeader) {
        return program + (usesHeader ? " {image}" : " --log {image}");
    }

    /** Runs a command of Tandem's, with this hart's declaration. */
    public static Cli run(Object... arguments) {
        return Cli.run(Stream.concat(Stream.of(arguments), HART.stream()).toArray());
    }

    /** Assembles a program that ends by writing to the test finisher. */
    public static Path elf(Path file, String assembly) {
        Shell.run(
                        "$1 -march=rv64g -mabi=lp64 -nostdlib -static -Wl,-N,-Ttext=0x80000000,--build-id=none"
                                + " -x assembler -o \"$2\" - <<<\"$3\"",
                        Toolchain.GCC,
                        file,
                        ".globl _start\n_start:\n" + assembly + "\nli t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); j .")
                .expectExit(0);
        return file;
    }
}
