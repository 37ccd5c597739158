package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.jsontype.NamedType;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import tandem.difftest.io.UserFiles;
import tandem.emulator.BadInputException;

/** One of the fuzzer's JSON formats. A file is an object that names its format and has a version. */
public final class StoredJson {
    /** The limit on a case, which people may write by hand. */
    public static final int LARGEST_CASE = 1 << 20;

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
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES, DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .defaultSetterInfo(JsonSetter.Value.construct(Nulls.FAIL, Nulls.FAIL))
            .build();

    private final String format;
    private final int version;
    private final int largest;
    private final ObjectMapper mapper;

    public StoredJson(String format, int version) {
        this(format, version, LARGEST);
    }

    public StoredJson(String format, int version, int largest) {
        this(format, version, largest, MAPPER);
    }

    private StoredJson(String format, int version, int largest, ObjectMapper mapper) {
        this.format = format;
        this.version = version;
        this.largest = largest;
        this.mapper = mapper;
    }

    StoredJson withSubtypes(List<NamedType> types) {
        ObjectMapper own = mapper.copy();
        types.forEach(own::registerSubtypes);
        return new StoredJson(format, version, largest, own);
    }

    public static JsonNode toTree(Object value) {
        return MAPPER.valueToTree(value);
    }

    public byte[] bytesOf(Object contents) {
        ObjectNode json = mapper.createObjectNode().put("format", format).put("version", version);
        json.setAll(mapper.<ObjectNode>valueToTree(contents));
        return (json.toPrettyString() + "\n").getBytes(StandardCharsets.UTF_8);
    }

    /** Jackson tells UTF-8 from UTF-16, with a byte-order mark or without. Every refusal gets the file's name. */
    public <T> T read(Path file, Function<JsonNode, T> reader) {
        byte[] bytes = UserFiles.read(file, format, largest);
        try {
            JsonNode json = mapper.readTree(withoutCodePage(bytes));
            checkHeader(json);
            return reader.apply(json);
        } catch (StreamConstraintsException e) {
            String excess = e.getOriginalMessage().replaceAll(", from `[^`]*`", "");
            throw new BadInputException("%s: the %s is past a limit: %s".formatted(file, format, excess), e);
        } catch (JsonProcessingException e) {
            String line =
                    e.getLocation() == null ? "" : " at line " + e.getLocation().getLineNr();
            String cause = e instanceof MismatchedInputException
                    ? "more text follows the object"
                    : e.getOriginalMessage()
                            .replaceAll("(?s)\\s*(\\((start marker|for \\w+ starting) at |: enable `).*", "");
            throw new BadInputException("%s: this is not valid JSON%s: %s".formatted(file, line, cause), e);
        } catch (IOException e) {
            throw new BadInputException("%s: the %s is damaged: %s".formatted(file, format, e.getMessage()), e);
        } catch (BadInputException e) {
            throw new BadInputException(file + ": " + e.getMessage(), e);
        }
    }

    /** Refuses JSON that does not fit the type, and names the field. */
    public <T> T convert(JsonNode json, Class<T> type) {
        try {
            return mapper.treeToValue(json, type);
        } catch (JsonMappingException e) {
            throw damage(FieldProblem.of(e, json));
        } catch (JsonProcessingException e) {
            throw damage("it has a number that is out of range");
        }
    }

    public BadInputException damage(String problem) {
        return new BadInputException("the %s is damaged: %s".formatted(format, problem));
    }

    /** Whether a file says that it has this format. One that cannot be read is left for a reader to complain of. */
    public boolean isNamedIn(Path file) {
        try {
            return mapper.readTree(withoutCodePage(UserFiles.read(file, format, largest)))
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
}
