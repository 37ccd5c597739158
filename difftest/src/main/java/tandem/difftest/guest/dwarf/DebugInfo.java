package tandem.difftest.guest.dwarf;

import java.util.List;
import tandem.difftest.guest.dwarf.LineProgram.FileLine;
import tandem.difftest.trace.verdict.SourceLine;
import tandem.emulator.elf.Executable;

/** An executable's way from addresses to lines. It is empty if the file has none, or if any of it is damaged. */
public final class DebugInfo {
    private final AddressMap<FileLine> lines = new AddressMap<>();
    private final Scopes scopes = new Scopes();
    private String folder = "";

    private DebugInfo() {}

    public static DebugInfo of(Executable executable) {
        DebugSections sections = new DebugSections(executable);
        DebugInfo info = new DebugInfo();
        try {
            ByteReader units = sections.read(DebugSections.Name.INFO, 0);
            while (units.hasMore()) {
                CompilationUnit.read(units, sections).ifPresent(info::add);
            }
            return info;
        } catch (DwarfException damage) {
            return new DebugInfo();
        }
    }

    private void add(CompilationUnit unit) {
        unit.root().find(Attribute.STMT_LIST).ifPresent(offset -> {
            LineProgram program = new LineProgram(unit, offset.number());
            program.run(lines);
            // The assembler gives its functions the sizes that they had before the linker shortened them.
            if (!unit.isAssembly()) {
                scopes.read(unit, program.files());
            }
            folder = folder.isEmpty() ? unit.folder() : folder;
        });
    }

    /** The line of an instruction, and then those of the calls that were inlined to put it there. None has a text. */
    public List<SourceLine> at(long address) {
        return lines.get(address).map(own -> scopes.around(address, own)).orElse(List.of());
    }

    /** Where the compiler ran, which is where the names of files start. Empty if that is not known. */
    public String folder() {
        return folder;
    }
}
