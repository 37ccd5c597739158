package tandem.difftest.fuzz.targets.memory.finding;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;
import tandem.difftest.io.AtomicFile;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** The fuzzer's JSON files. Each is an object that names its format and has a version. */
public record StoredJson(String format, int version, int largest) {
    private static final int LARGEST = 64 << 20;

    /** A tree takes many times the room of its text. */
    private static final long MOST_TOKENS = 4_000_000;

    private static final ObjectMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxTokenCount(MOST_TOKENS)
                            .build())
                    .build())
            .enable(
                    DeserializationFeature.FAIL_ON_TRAILING_TOKENS,
                    DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .addModule(new SimpleModule()
                    .addSerializer(Program.class, new Writer())
                    .addDeserializer(Program.class, new Reader()))
            .build();

    public StoredJson(String format, int version) {
        this(format, version, LARGEST);
    }

    public void write(Path file, Object contents) {
        ObjectNode json = MAPPER.createObjectNode().put("format", format).put("version", version);
        json.setAll(MAPPER.<ObjectNode>valueToTree(contents));
        AtomicFile.write(file, json.toPrettyString() + "\n");
    }

    /** Jackson tells UTF-8 from UTF-16, with a byte-order mark or without. */
    public <T> T read(Path file, Function<JsonNode, T> reader) {
        byte[] bytes = UserFiles.read(file, format, largest);
        try {
            JsonNode json = MAPPER.readTree(withoutCodePage(bytes));
            checkHeader(json);
            return reader.apply(json);
        } catch (StreamConstraintsException e) {
            String excess = e.getOriginalMessage().replaceAll(", from `[^`]*`", "");
            throw new BadInputException("%s: the %s is past a limit: %s".formatted(file, format, excess), e);
        } catch (JsonProcessingException e) {
            String line =
                    e.getLocation() == null ? "" : " at line " + e.getLocation().getLineNr();
            String cause = e.getOriginalMessage().replaceAll("(?s)\\s*\\((start marker|for \\w+ starting) at .*", "");
            throw new BadInputException("%s: this is not valid JSON%s: %s".formatted(file, line, cause), e);
        } catch (IOException | IllegalArgumentException e) {
            throw new BadInputException(
                    "%s: the %s is damaged: %s"
                            .formatted(
                                    file,
                                    format,
                                    String.valueOf(e.getMessage())
                                            .lines()
                                            .findFirst()
                                            .orElse("")),
                    e);
        } catch (BadInputException e) {
            throw new BadInputException(file + ": " + e.getMessage(), e);
        }
    }

    /** Whether a file says that it has this format. One that cannot be read is left for a reader to complain of. */
    public boolean isNamedIn(Path file) {
        try {
            return MAPPER.readTree(withoutCodePage(UserFiles.read(file, format, largest)))
                    .path("format")
                    .asText()
                    .strip()
                    .equalsIgnoreCase(format);
        } catch (IOException | BadInputException e) {
            return false;
        }
    }

    /** Every field that counts is ASCII, so what a legacy code page has put in a comment or a summary can go. */
    private static byte[] withoutCodePage(byte[] bytes) {
        boolean isWide = IntStream.range(0, Math.min(4, bytes.length)).anyMatch(i -> bytes[i] == 0);
        return isWide ? bytes : new String(bytes, StandardCharsets.UTF_8).getBytes(StandardCharsets.UTF_8);
    }

    public <T> T read(Path file, Class<T> type) {
        return read(file, json -> MAPPER.convertValue(json, type));
    }

    /** {@code migration} first brings the JSON of an older version up to date. */
    public <T> T read(Path file, Class<T> type, Consumer<JsonNode> migration) {
        return read(file, json -> {
            migration.accept(json);
            return MAPPER.convertValue(json, type);
        });
    }

    private void checkHeader(JsonNode json) {
        if (!json.isObject() || !json.path("format").asText(format).strip().equalsIgnoreCase(format)) {
            throw new BadInputException(json.isMissingNode() ? "the file is empty" : "this is not a " + format);
        }
        int found = json.path("version").asInt();
        if (found < 1) {
            throw new BadInputException("a %s needs a \"version\", such as %d".formatted(format, version));
        } else if (found > version) {
            throw new BadInputException("this %s has version %d, and this Tandem reads up to %d; get a newer Tandem"
                    .formatted(format, found, version));
        }
    }

    private static final class Writer extends JsonSerializer<Program> {
        @Override
        public void serialize(Program program, JsonGenerator out, SerializerProvider provider) throws IOException {
            out.writeTree(ProgramJson.write(program));
        }
    }

    private static final class Reader extends JsonDeserializer<Program> {
        @Override
        public Program deserialize(JsonParser in, DeserializationContext context) throws IOException {
            return ProgramJson.read(context.readTree(in));
        }
    }
}
