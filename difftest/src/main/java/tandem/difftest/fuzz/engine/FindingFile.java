package tandem.difftest.fuzz.engine;

import java.nio.file.Path;

/** The files that a finding can have. */
public enum FindingFile {
    C("c"),
    CASE("json"),
    ASSEMBLY("s"),
    EXECUTABLE("elf"),
    IMAGE("bin"),
    RECORDING("tandem");

    private final String extension;

    FindingFile(String extension) {
        this.extension = extension;
    }

    Path in(Path folder, Fault fault) {
        return folder.resolve(fault.name() + "." + extension);
    }
}
