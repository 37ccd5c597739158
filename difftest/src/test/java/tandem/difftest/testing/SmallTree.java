package tandem.difftest.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;

/** A tree of the shape that users' have, whose build only copies the bundled kernel and disk into place. */
public record SmallTree(Path top) {
    /** Even {@code make -n} would leave the file "ran". */
    private static final String MAKEFILE = """
            -include conf/lab.mk
            MARK := $(shell touch ran)
            PARTS = main entry
            ifeq ($(LAB),net)
            PARTS += net
            endif
            PROGRAMS = $(patsubst %,user/_%,cat)
            kernel/kernel: $(PARTS:%=kernel/%.o) kernel/kernel.ld
            \tcp ready/kernel $@
            kernel/%.o: kernel/%.c
            \t! grep -H mistake $< >&2
            \techo '$@: $< kernel/defs.h' >kernel/$*.d; touch $@
            %.o: %.S
            \ttouch $@
            user/%.o: user/%.c
            \ttouch $@
            user/stubs.S: user/stubs.pl
            \ttouch $@
            _%: %.o user/stubs.o
            \ttouch $@
            fs.img: README $(PROGRAMS)
            \tcp ready/disk $@
            .SECONDARY:
            -include kernel/*.d
            qemu: kernel/kernel fs.img
            \tqemu-system-riscv64 -machine virt -m $(MEMORY)
            """;

    private static final String FILES = "README grade-lab-lazy kernel/defs.h kernel/entry.S kernel/kernel.ld"
            + " kernel/main.c kernel/memlayout.h kernel/net.c user/stubs.pl user/unlisted.c user/user.h";

    /** Not yet built. */
    public static SmallTree in(Path top) throws IOException {
        SmallTree tree = new SmallTree(top);
        for (String name : FILES.split(" ")) {
            tree.write(name, "");
        }
        tree.write("user/cat.c", "#include \"user/user.h\"\n");
        tree.write("conf/lab.mk", "LAB = lazy\nMEMORY = 16M\n");
        tree.write("Makefile", MAKEFILE);
        Guest bundled = Guest.bundled(Optional.empty());
        Files.write(
                Files.createDirectory(top.resolve("ready")).resolve("kernel"),
                bundled.kernel().bytes());
        Files.write(top.resolve("ready/disk"), bundled.disk());
        return tree.aged();
    }

    public SmallTree built() throws IOException {
        Shell.run("make -C \"$1\" kernel/kernel fs.img && rm \"$1/ran\"", top).expectExit(0);
        return aged();
    }

    public void write(String name, String text) throws IOException {
        Files.createDirectories(top.resolve(name).getParent());
        Files.writeString(top.resolve(name), text);
    }

    /** As an editor would. What was written before becomes a minute older. */
    public void touch(String name) throws IOException {
        aged();
        Files.write(top.resolve(name), new byte[0], StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        Files.setLastModifiedTime(top.resolve(name), FileTime.from(Instant.now().minusSeconds(1)));
    }

    public List<Path> files() throws IOException {
        try (Stream<Path> all = Files.walk(top)) {
            return all.filter(Files::isRegularFile).sorted().toList();
        }
    }

    private SmallTree aged() throws IOException {
        for (Path file : files()) {
            Files.setLastModifiedTime(
                    file,
                    FileTime.from(Files.getLastModifiedTime(file).toInstant().minusSeconds(60)));
        }
        return this;
    }
}
