package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Memory;

@Tag(Tags.QEMU)
@net.jqwik.api.Tag(Tags.QEMU)
class RunCommandTest {
    @TempDir
    Path folder;

    private Path kernel(byte[] bytes) throws IOException {
        return Files.write(folder.resolve("kernel"), bytes);
    }

    private Path program(String source) throws IOException {
        return kernel(BareMetal.raw(source).kernel().bytes());
    }

    @Test
    void typesEachCommandAtItsPrompt() {
        Cli result = Cli.run("run", "--harts", 2, "--cmd", "echo one two > f", "--cmd", "cat f | grep two")
                .expectExit(0);
        assertThat(result.out()).contains("$ cat f | grep two\none two\n$ ");
    }

    @Test
    void outputThatLooksLikeAPromptOrAPanicIsNeither() {
        Cli result = Cli.run("run", "--cmd", "echo panic: no $ ", "--cmd", "echo \u00e9nd")
                .expectExit(0);
        assertThat(result.out()).contains("\n\u00e9nd\n");
    }

    @Test
    void theUsersDiskIsNeverWritten() throws IOException {
        byte[] image = Guest.bundled(Optional.empty()).disk();
        Path disk = Files.write(folder.resolve("a, b.img"), image);
        Cli.run("run", "--disk", disk, "--cmd", "rm README").expectExit(0);
        Cli.run("diff", "--qemu", Qemus.any(), "--disk", disk, "--cmd", "rm README")
                .expectExit(0);
        assertThat(Cli.run("diff", "--disk", disk, "--record", disk)
                        .expectExit(2)
                        .err())
                .contains("is an input");
        assertThat(disk).hasBinaryContent(image);
    }

    @Test
    void controlCharactersFromTheGuestStayText() throws IOException {
        Path kernel = program("li t0, 0x10000000; li t1, 27; sb t1, 0(t0); wfi");
        assertThat(Cli.run("run", "--kernel", kernel, "--cmd", "x")
                        .expectExit(3)
                        .out())
                .startsWith("\\x1b");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            spin: jal zero, spin | spins with interrupts off
            wfi                  | every hart waits
            ecall                | fetching its handler at 0x0 raises fetch_access_fault
            """)
    void aHangIsExplained(String source, String reason) throws IOException {
        Cli result = Cli.run("run", "--kernel", program(source), "--memory", "4M", "--json")
                .expectExit(3);
        assertThat(result.json().get("reason").asText()).contains(reason);
        assertThat(result.json().at("/backtraces/0/backtrace/0/pc").asText()).startsWith("0x");
    }

    @Test
    void aCommandThatWaitsForInputDoesNotWaitForEver() {
        Cli result = Cli.run("run", "--cmd", "cat").expectExit(3);
        assertThat(result.err()).contains("waits for input", "<scheduler_run+");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --kernel /no/such/file    | /no/such/file: cannot read the kernel: no such file
            --kernel /                | this is a folder
            --kernel pom.xml          | pom.xml: this is not an ELF file
            --kernel /bin/sh          | not for RISC-V
            --xv6 src                 | make kernel/kernel fs.img
            --xv6 src --kernel x      | give only one
            --disk /dev/null          | no disk image
            --variant odd             | eager
            --harts 9                 | 1 to 8 harts
            --memory 2G               | from 4M to 1G
            --timeout soon            | not a length of time
            --frob                    | Unknown option
            """)
    void badInputGetsExit2AndItsCause(String flags, String cause) {
        Cli result = Cli.run((Object[]) ("run --json " + flags).split(" +")).expectExit(2);
        assertThat(result.err()).contains(cause).doesNotContain("Exception");
        assertThat(result.json().get("reason").asText()).contains(cause);
    }

    @Test
    void aKernelThatDoesNotFitInRamIsRefused() throws IOException {
        Path kernel =
                kernel(Executable.ofCode("big", Board.RAM, new byte[5 << 20]).bytes());
        assertThat(Cli.run("diff", "--kernel", kernel, "--memory", "4M")
                        .expectExit(2)
                        .err())
                .contains("does not fit in RAM");
    }

    @Property(seed = "1", tries = 200)
    void aDamagedKernelIsRefusedOrLoadedButNeverCrashes(@ForAll Random random) {
        byte[] bytes = Guest.bundled(Optional.empty()).kernel().bytes();
        int place = random.nextBoolean() ? random.nextInt(256) : bytes.length - 1 - random.nextInt(1024);
        bytes[place] = (byte) random.nextInt();
        Throwable thrown = org.assertj.core.api.Assertions.catchThrowable(
                () -> new Executable("k", bytes).loadInto(new Memory(Board.RAM, Board.MIN_RAM)));
        assertThat(thrown == null || thrown instanceof BadInputException)
                .as(String.valueOf(thrown))
                .isTrue();
    }
}
