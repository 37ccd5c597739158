package tandem.difftest.fuzz.targets.isa;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import tandem.difftest.fuzz.engine.StoredJson;
import tandem.difftest.reference.commitlog.HartChoice;
import tandem.difftest.reference.commitlog.HartDeclaration;

/**
 * One program for another emulator, which is also a case file.
 *
 * @param isa that of the hart for which it was made
 * @param choices what else was declared of that hart
 */
public record TopicProgram(Topic topic, String isa, List<HartChoice> choices, List<Snippet> snippets) {
    private static final StoredJson FORMAT = new StoredJson("tandem emulator case", 1, StoredJson.LARGEST_CASE);

    public static boolean isOne(Path file) {
        return FORMAT.isNamedIn(file);
    }

    public static TopicProgram read(Path file) {
        return FORMAT.read(file, json -> {
            TopicProgram program = FORMAT.convert(json, TopicProgram.class);
            try {
                TopicImage.guest(program);
            } catch (IllegalArgumentException e) {
                throw FORMAT.damage("the field 'snippets' cannot be assembled: " + e.getMessage());
            }
            return program;
        });
    }

    public HartDeclaration declaration() {
        return new HartDeclaration(Optional.of(HartDeclaration.parseIsa(isa)), choices);
    }

    TopicProgram with(List<Snippet> others) {
        return new TopicProgram(topic, isa, choices, others);
    }

    byte[] bytes() {
        return FORMAT.bytesOf(this);
    }
}
