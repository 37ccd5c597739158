package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.databind.jsontype.NamedType;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiConsumer;
import tandem.difftest.io.AtomicFile;
import tandem.emulator.BadInputException;

/** The file {@code campaign.json}, for a set of targets. */
public final class CampaignFormat {
    public static final int VERSION = 4;
    static final String FILE = "campaign.json";

    private final List<TargetFormat<?, ?>> targets;
    private final BiConsumer<ObjectNode, Path> migration;
    private final StoredJson json;

    /** {@code migration} is given the JSON of an older version and its folder, and brings the JSON up to date. */
    public CampaignFormat(List<TargetFormat<?, ?>> targets, BiConsumer<ObjectNode, Path> migration) {
        this.targets = targets;
        this.migration = migration;
        this.json = new StoredJson("tandem fuzz campaign", VERSION)
                .withSubtypes(targets.stream()
                        .map(target -> new NamedType(target.faultType(), target.faultName()))
                        .toList());
    }

    static boolean isIn(Path folder) {
        return Files.exists(folder.resolve(FILE));
    }

    /** The campaign in a folder, which may be running. */
    CampaignState read(Path folder) {
        return json.read(folder.resolve(FILE), tree -> {
            if (tree.path("version").asInt() < VERSION) {
                migration.accept((ObjectNode) tree, folder);
            }
            CampaignState state = json.convert(tree, CampaignState.class);
            if (state.parts().isEmpty()) {
                throw new BadInputException("the campaign is damaged: it has no parts");
            }
            state.targets().forEach(this::target);
            return state;
        });
    }

    void write(Path folder, CampaignState state) {
        AtomicFile.write(folder.resolve(FILE), json.bytesOf(state));
    }

    TargetFormat<?, ?> target(String name) {
        return targets.stream()
                .filter(target -> target.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new BadInputException(
                        "the campaign has the target '" + name + "', which this Tandem does not know"));
    }
}
