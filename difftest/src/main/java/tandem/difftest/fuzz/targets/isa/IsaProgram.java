package tandem.difftest.fuzz.targets.isa;

import java.nio.file.Path;
import java.util.List;
import tandem.difftest.fuzz.engine.StoredJson;

/** One generated program, which is also a case file. */
public record IsaProgram(List<Snippet> snippets) {
    private static final StoredJson FORMAT = new StoredJson("tandem isa case", 1, StoredJson.LARGEST_CASE);

    public static boolean isOne(Path file) {
        return FORMAT.isNamedIn(file);
    }

    public static IsaProgram read(Path file) {
        return FORMAT.read(file, json -> {
            IsaProgram program = FORMAT.convert(json, IsaProgram.class);
            try {
                ProgramImage.guest(List.of(program.snippets));
            } catch (IllegalArgumentException e) {
                throw FORMAT.damage("the field 'snippets' cannot be assembled: " + e.getMessage());
            }
            return program;
        });
    }

    byte[] bytes() {
        return FORMAT.bytesOf(this);
    }
}
