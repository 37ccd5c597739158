package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.guest.source.CallSites;
import tandem.difftest.guest.source.SourceMap;
import tandem.difftest.io.Resources;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Toolchain;
import tandem.emulator.elf.Executable;

/** A function that nothing called has no caller in a backtrace, whatever it found in ra. */
class OutermostFrameTest {
    /** Like MIT's kernel, it enters main by mret just after another call, and main saves that call's return address. */
    private static final String KERNEL = """
            #define KEPT __attribute__((noipa))
            KEPT void panic(void) { for (;;) *(volatile char *)0x10000000 = '\\n'; }
            KEPT void set_up(void) { panic(); }
            KEPT void timerinit(void) { asm volatile(""); }
            KEPT void kernel_main(void) { set_up(); for (;;) {} }
            KEPT void start(void) {
              asm volatile("csrw mepc, %0; csrs mstatus, %1" : : "r"(kernel_main), "r"(3 << 11));
              timerinit();
              asm volatile("mret");
            }
            asm(".section .text.entry; .globl _entry; _entry: li sp, 0x80100000; call start; spin: j spin; .text");
            """;

    @TempDir
    Path folder;

    private static List<String> functions(JsonNode frames) {
        return frames.findValuesAsText("symbol").stream()
                .map(symbol -> symbol.replaceAll("[+.].*", ""))
                .toList();
    }

    @Test
    void aKernelsMainWasNotCalledFromTheLineBeforeItsMret() throws IOException {
        Files.writeString(folder.resolve("kernel.c"), KERNEL);
        Files.writeString(
                folder.resolve("kernel.ld"),
                "ENTRY(_entry) SECTIONS { . = 0x80000000; .text : { *(.text.entry) *(.text) } }");
        Shell.run("""
                cd "$1" && "$2" -O -g -march=rv64gc -mabi=lp64d -mcmodel=medany -fno-omit-frame-pointer \\
                  -nostdlib -static -fno-pie -no-pie -T kernel.ld -Wl,--build-id=none -o kernel kernel.c
                """, folder, Toolchain.GCC).expectExit(0);

        JsonNode json = Cli.run("run", "--kernel", folder.resolve("kernel"), "--json")
                .expectExit(4)
                .json();

        assertThat(functions(json.at("/panic/backtrace"))).containsExactly("panic", "set_up", "kernel_main");
    }

    @Test
    void aProgramsEntryHasNoCallerEvenIfRaLooksLikeOne() {
        Executable shell = new Executable("sh", Resources.get("xv6/user/sh"));
        CallSites calls = new SourceMap("sh", shell, file -> Optional.empty()).callSites();
        long main = shell.symbols().named("main").orElseThrow().address();

        JsonNode json = Cli.run("run", "--variant", "no-handler", "--cmd", "echo", "--json")
                .expectExit(4)
                .json();

        assertThat(functions(json.at("/panic/backtrace"))).endsWith("main", "_start");
        assertThat(LongStream.range(0, shell.codeBytes()).filter(ra -> calls.mayReturn(shell.entry(), ra)))
                .isEmpty();
        assertThat(LongStream.range(0, shell.codeBytes()).filter(ra -> calls.mayReturn(main, ra)))
                .contains(shell.entry() + 4);
    }
}
