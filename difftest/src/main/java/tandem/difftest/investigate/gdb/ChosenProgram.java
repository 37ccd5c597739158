package tandem.difftest.investigate.gdb;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.source.UserPrograms;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;

/**
 * The user program that is being debugged, if any. xv6 links all its programs at address 0, so an address alone
 * does not say which one a breakpoint is meant for. GDB is told of the chosen one as of a shared library, and so loads
 * its symbols.
 */
public final class ChosenProgram {
    private static final String NONE = "none";

    private final Guest guest;
    private final CodeLocator locator;
    private @Nullable Executable chosen;

    public ChosenProgram(Guest guest, CodeLocator locator, Optional<String> name) {
        this.guest = guest;
        this.locator = locator;
        name.ifPresent(this::choose);
    }

    /** Takes its name on the disk, that of its file in the tree, or "none". */
    void choose(String name) {
        UserPrograms programs = guest.programs();
        chosen = name.equals(NONE)
                ? null
                : programs.named(name)
                        .or(() -> programs.named(name.replaceFirst("^(.*/)?_?", "")))
                        .orElseThrow(() -> new BadInputException("there is no program '%s' on the disk, which has %s"
                                .formatted(
                                        name,
                                        programs.names().isEmpty() ? NONE : String.join(", ", programs.names()))));
    }

    Optional<Executable> executable() {
        return Optional.ofNullable(chosen);
    }

    /** Whether a hart that runs this code may stop. In the kernel it always may. */
    boolean admits(Hart hart, Privilege privilege, long pc) {
        return chosen == null
                || privilege != Privilege.USER
                || runningOn(hart, pc).equals(chosen.name());
    }

    /** The program that this hart runs in user mode, or an empty name if that is not known. */
    String runningOn(Hart hart, long pc) {
        return locator.place(hart, Privilege.USER, pc).program();
    }

    /** The name by which GDB asks for its file. */
    static String fileName(Executable program) {
        return "/user/" + program.name().replaceAll("[^\\w.-]", "_");
    }

    String libraryList() {
        return executable()
                .map(program ->
                        "<library-list><library name=\"%s\"><segment address=\"0x%x\"/></library></library-list>"
                                .formatted(fileName(program), LibraryFile.start(program)))
                .orElse("<library-list/>");
    }

    Executable kernel() {
        return guest.kernel();
    }
}
