package tandem.difftest.guest.tree;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.SmallTree;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class StaleBuildTest {
    @TempDir
    Path top;

    private SmallTree tree;

    @BeforeEach
    void build() throws IOException {
        tree = SmallTree.in(top).built();
    }

    private String notice() {
        return new Xv6Tree(top).staleness().orElse("");
    }

    @ParameterizedTest
    @CsvSource({
        "kernel/main.c, kernel/main.o",
        "kernel/entry.S, kernel/entry.o",
        "kernel/defs.h, kernel/main.o",
        "kernel/kernel.ld, kernel/kernel",
        "user/cat.c, user/cat.o",
        "user/user.h, user/cat.o",
        "user/stubs.pl, user/stubs.S",
        "README, fs.img",
        "Makefile, the build",
        "conf/lab.mk, the build"
    })
    void aNewerSourceIsNamedUntilTheTreeIsBuilt(String source, String product) throws IOException {
        tree.touch(source);
        assertThat(notice()).contains(": " + source + " is newer than " + product + ". ", "--build");
        assertThat(top.resolve("ran")).doesNotExist();

        new Xv6Tree(top).build(RunControl.none());
        assertThat(notice()).isEmpty();
    }

    @Test
    void whatGoesIntoNoBuildDrawsNoNotice() throws IOException {
        assertThat(notice()).isEmpty();
        String others = "fs.img kernel/main.c~ kernel/.main.c.swp kernel/#main.c# kernel/main.c.orig kernel/kernel.asm"
                + " kernel/main.d kernel/net.c user/unlisted.c grade-lab-lazy xv6.out";
        for (String name : others.split(" ")) {
            tree.touch(name);
            assertThat(notice()).as(name).isEmpty();
        }
    }

    @Test
    void aDiskThatQemuWroteHidesNoEdit() throws IOException {
        tree.touch("user/cat.c");
        tree.touch("fs.img");
        assertThat(notice()).contains("user/cat.c is newer");
    }

    @Test
    void aProgramThatWasCompiledButIsNotOnTheDiskIsNamed() throws IOException {
        tree.touch("user/_cat");
        assertThat(notice()).contains("user/_cat is newer than fs.img");
    }

    @Test
    void theTreesProgramsDoNotMatterWithAnotherDisk() throws IOException {
        tree.touch("user/cat.c");
        assertThat(new Xv6Tree(top, Optional.of(Path.of("other.img"))).staleness())
                .isEmpty();
    }

    @Test
    void aCopyThatDidNotKeepTheTimesIsNotStaleUntilItIsEdited() throws IOException {
        Instant time = Instant.now();
        for (Path file : tree.files()) {
            time = time.plusMillis(1);
            Files.setLastModifiedTime(file, FileTime.from(time));
        }
        Files.setLastModifiedTime(top.resolve("user/stubs.o"), FileTime.from(time.plusMillis(1)));
        assertThat(notice()).isEmpty();

        tree.touch("kernel/main.c");
        assertThat(notice()).contains(": kernel/main.c is newer than kernel/kernel. ");
    }

    @Test
    void withoutRulesTheUsualSourcesStandIn() throws IOException {
        Files.delete(top.resolve("Makefile"));
        tree.touch("kernel/main.c~");
        assertThat(notice()).isEmpty();
        tree.touch("kernel/defs.h");
        assertThat(notice()).contains("kernel/defs.h is newer than kernel/kernel");
    }
}
