package tandem.difftest.guest.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Tags;
import tandem.emulator.machine.Board;

@Tag(Tags.QUICK)
class TreeMemoryTest {
    private static final String USUAL = "QEMUOPTS = -machine virt -m $(MEM) -nographic\nqemu:\n\t$(QEMU) $(QEMUOPTS)\n";

    @TempDir
    Path tree;

    private void write(String name, String text) throws IOException {
        Files.createDirectories(tree.resolve(name).getParent());
        Files.writeString(tree.resolve(name), text);
    }

    private int mebibytes() {
        return new Xv6Tree(tree).ramBytes() / Board.MIB;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "MEM = 256M",
                "MEM := 256",
                "MEM ?= 256m # not 512M\nMEM ?= 64M",
                "MEM = 0.25G",
                "MEM = 262144K",
                "MEM = size=256M,slots=1,maxmem=1G",
                "MEM = \"256M\"",
                "MEM = 64M -m \\\n\t256M",
                "MEM = ${N}M\nN = 256",
                "N = 256\nMEM := $NM\nN = 64",
                "export MEM = 256M",
                "override MEM = 256M\nMEM = 64M",
                "MEM = 256M\nother: MEM = 64M",
                "define MEM\n256M\nendef",
                "ifndef MEM\n\tMEM := 256M\nendif",
                "-include conf/absent.mk conf/*.mk\nMEM = $(MEM_$(LAB))\nMEM_cow = 256M",
                "include conf/lab.mk\nifeq ($(LAB),fs)\nMEM = 32M\nelse ifeq \"$(LAB)\" \"cow\"\nMEM = 256M\n"
                        + "else\nMEM = 64M\nendif",
                "MEM = 256M\nifdef BIG\nifndef SMALL\nMEM = 1G\nelse\nMEM = 4M\nendif\nendif",
                "LAB = cow\nMEM = $(if $(filter cow lazy,$(LAB)),256M,64M)",
                "MEM = 256M\nX := $(shell git remote | grep -m 1 x)\nall:\n\tinstall -m 644 a b"
            })
    void theSizeIsFoundInEachUsualForm(String definition) throws IOException {
        write("conf/lab.mk", "LAB=cow\n");
        write("Makefile", definition + "\n" + USUAL);
        assertThat(mebibytes()).isEqualTo(256);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qemu: ; $(QEMU) -m 256M", "run:\n\tqemu-system-riscv64 -M virt \\\n\t  -m 256M"})
    void itMayStandInARecipe(String rule) throws IOException {
        write("Makefile", rule);
        assertThat(mebibytes()).isEqualTo(256);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aByteOrderMarkAndWindowsNewlinesChangeNothing(String encoding) throws IOException {
        String text = "\uFEFFMEM = \\\n 256M # f\u00fcr\n" + USUAL;
        Files.writeString(tree.resolve("Makefile"), text.replace("\n", "\r\n"), Charset.forName(encoding));
        assertThat(mebibytes()).isEqualTo(256);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            256M              | (BASE + 256*1024*1024)       | 256  |
            512M              | (BASE + 128*1024*1024)       | 512  |
            3G                | (BASE + 128*1024*1024)       | 128  |
            3G                | end_of_ram                   | 1024 |
            $(shell cat size) | (BASE + (uint64)(1UL << 29)) | 512  |
            $(shell cat size) | PHYSTOP + 1                  | 128  |
            128M              | 0x90000000L /* doubled */    | 128  | gives 128M. Change that, or add --memory 256M
            3G                | (BASE + 2L*1024*1024*1024)   | 1024 | needs 2048M of RAM, and Tandem has at most 1G
            """)
    void phystopDecidesWhereTheMakefileCannotAndIsNamedWhereItNeedsMore(
            String size, String phystop, int expected, String notice) throws IOException {
        write("Makefile", "MEM = " + size + "\n" + USUAL);
        write("kernel/memlayout.h", "#define BASE 0x80000000L\n// #define PHYSTOP 1\n#define PHYSTOP " + phystop);

        assertThat(mebibytes()).isEqualTo(expected);
        assertThat(new Xv6Tree(tree).lackOfMemory().orElse("")).matches(notice == null ? "" : ".*" + notice + ".*");
    }

    static Stream<String> senseless() {
        String doubling = IntStream.range(0, 60)
                .mapToObj(i -> "V%d = $(V%d)$(V%2$d)\n".formatted(i, i + 1))
                .collect(Collectors.joining("", "MEM = $(V0)\n", ""));
        return Stream.of(
                "MEM = $(MEM)",
                "MEM = $(A)\nA = $(MEM)",
                doubling,
                doubling + "V60 = x",
                "MEM := x\n" + "MEM := $(MEM) $(MEM)\n".repeat(200),
                "MEM = " + "$(".repeat(50_000) + ")".repeat(50_000),
                "L = " + "a ".repeat(9000) + "\nMEM = $(foreach a,$L,$(foreach b,$L,$(filter $L,$L)))\n$L: $L",
                "include Makefile /dev/zero . [ a\0b\nendif\nelse\nifeq (\nendif\n: :\n=\n$(",
                "define MEM");
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("senseless")
    void aMakefileThatLoopsOrIsBrokenGivesTheUsualSize(String start) throws IOException {
        write("Makefile", start + "\n" + USUAL);
        assertThat(mebibytes()).isEqualTo(128);
    }

    @Test
    void soDoesNone() {
        assertThat(mebibytes()).isEqualTo(128);
    }
}
