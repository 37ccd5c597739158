package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.Resources;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;
import tandem.difftest.testing.Tags;
import tandem.difftest.testing.Toolchain;

/** The project's Makefiles, with stand-ins for the tools of other systems. */
@Tag(Tags.QUICK)
class MakefilesTest {
    @TempDir
    Path folder;

    /** What make would run there, with a compiler that is this script. */
    private String commands(String directory, String compiler) throws IOException {
        Stubs.write(folder.resolve("cross-gcc"), compiler);
        String goal = directory.endsWith("xv6") ? folder + "/out/fs.img " + folder + "/out/kernel/kernel" : "";
        return Shell.run("make --dry-run -C \"$1\" OUT=\"$2/out\" TOOLPREFIX=\"$2/cross-\" $3", directory, folder, goal)
                .expectExit(0)
                .out();
    }

    @ParameterizedTest
    @ValueSource(strings = {"../xv6", "src/test/devices"})
    void zicsrIsNamedOnlyToACompilerThatKnowsIt(String directory) throws IOException {
        assertThat(commands(directory, "exit 0")).contains("_zicsr");
        assertThat(commands(directory, "case $* in *_zicsr*) exit 1 ;; esac"))
                .contains("-march=rv64ima")
                .doesNotContain("_zicsr");
    }

    @ParameterizedTest
    @ValueSource(strings = {"../xv6", "src/main/agent", "src/main/c"})
    void aWarningDoesNotStopAUsersBuild(String directory) throws IOException {
        assertThat(commands(directory, "exit 0")).contains("-Wall").doesNotContain("-Werror");
    }

    @Test
    void theKernelNeedsNoStdintHeaderFromTheCompiler() {
        String check = """
                for header in stdarg stdbool stddef; do cp "$($2 -print-file-name=include/$header.h)" "$1"; done
                cd ../xv6 && $2 -fsyntax-only -ffreestanding -nostdinc -I. -isystem "$1" -idirafter lib/fallback \\
                  kernel/{vm,user_memory,sys_process}.c lib/*.c user/usertests/*.c
                """;
        assertThat(Shell.run(check, folder, Toolchain.GCC).expectExit(0).err()).isEmpty();
    }

    /** The patched files are made older than every object, which is the worst that a coarse clock can do. */
    @Test
    void aVariantDoesNotDependOnTheTimesOfItsFiles() throws IOException {
        Stubs.write(folder.resolve("tools/patch"), """
                PATH=${PATH#*:} patch "$@" || exit
                for last; do :; done
                find "$last" -type f -exec touch -t 200001010000 {} +""");
        String build = """
                mkdir "$1/out" && cp -pR target/xv6/objects target/xv6/kernel "$1/out" || exit
                PATH=$1/tools:$PATH make -s -C ../xv6 OUT="$1/out" "$1/out/variants/eager/kernel"
                """;
        Shell.run(build, folder).expectExit(0);
        assertThat(folder.resolve("out/variants/eager/kernel"))
                .hasBinaryContent(Resources.get("xv6/variants/eager/kernel"));
    }
}
