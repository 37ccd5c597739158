package tandem.difftest;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;

/** What one command of a release printed with {@code --json}. */
record ReleasedJson(JsonNode json) {
    static ReleasedJson read(Path release, String name) throws IOException {
        return new ReleasedJson(new ObjectMapper()
                .readTree(release.resolve("json/" + name + ".json").toFile()));
    }

    /** Every field is still there with its type, and the version and the verdict are the same. */
    void assertKeptBy(JsonNode now) {
        // A list of notes may be empty now, or no longer be.
        assertThat(fields("", now))
                .containsAll(fields("", json)
                        .filter(field -> !field.contains("notes[]"))
                        .toList());
        assertThat(now.get("version")).isEqualTo(json.get("version"));
        assertThat(now.get("verdict")).isEqualTo(json.get("verdict"));
    }

    /** Each field's path and type, with the elements of an array taken together. */
    private static Stream<String> fields(String path, JsonNode json) {
        Stream<String> inner = json.isArray()
                ? json.valueStream().flatMap(element -> fields(path + "[]", element))
                : json.propertyStream().flatMap(field -> fields(path + "." + field.getKey(), field.getValue()));
        return Stream.concat(Stream.of(path + " is " + json.getNodeType()), inner)
                .distinct();
    }
}
