package tandem.difftest.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import tandem.difftest.guest.Guest;

/** A copy of the bundled kernel's sources that a test changes and builds, as a student would. */
public record EditedTree(Path top) {
    public static EditedTree in(Path top) throws IOException {
        Shell.run("cp -pR ../xv6/{Makefile,abi,kernel,lib} \"$1\"", top).expectExit(0);
        Files.write(top.resolve("fs.img"), Guest.bundled(Optional.empty()).disk());
        return new EditedTree(top);
    }

    public EditedTree replace(String file, String old, String replacement) throws IOException {
        String text = Files.readString(top.resolve(file));
        assertThat(text).containsOnlyOnce(old);
        Files.writeString(top.resolve(file), text.replace(old, replacement));
        return this;
    }

    /** The flags go to the compiler after its own. */
    public EditedTree build(String... flags) {
        Shell.run("make -sj2 -C \"$1\" OUT=. SECTION_FLAGS=\"$2\" kernel/kernel", top, String.join(" ", flags))
                .expectExit(0);
        return this;
    }

    public Path kernel() {
        return top.resolve("kernel/kernel");
    }

    /** Such as "kernel/vm.c:12", for the first line that has this text. */
    public String lineOf(String file, String text) throws IOException {
        String all = Files.readString(top.resolve(file));
        assertThat(all).contains(text);
        return file + ":" + (all.substring(0, all.indexOf(text)) + "x").lines().count();
    }
}
