package tandem.difftest.fuzz.targets.memory.program;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import tandem.emulator.BadInputException;

/** A program as a JSON array, which people may edit. Whatever cannot be read is refused with its place. */
public final class ProgramJson {
    private ProgramJson() {}

    public static ArrayNode write(Program program) {
        return write(program.operations());
    }

    private static ArrayNode write(List<Operation> operations) {
        ArrayNode list = JsonNodeFactory.instance.arrayNode();
        for (Operation operation : operations) {
            OperationKind kind = operation.kind();
            ObjectNode json = list.addObject().put("op", kind.toString());
            if (kind.hasAddress()) {
                json.put(addressField(kind), operation.at().toString());
            }
            if (kind.hasSize()) {
                json.put("size", operation.size());
            }
            if (kind == OperationKind.MMAP) {
                MapRequest request = operation.request();
                json.put("file", request.file().toString())
                        .put("protection", request.letters())
                        .put("shared", request.isShared());
            } else if (kind == OperationKind.FORK) {
                json.set("child", write(operation.child()));
                json.set("meanwhile", write(operation.meanwhile()));
            }
        }
        return list;
    }

    private static String addressField(OperationKind kind) {
        return switch (kind) {
            case SBRK -> "by";
            case MMAP, LOAD_FILE -> "offset";
            default -> "at";
        };
    }

    public static Program read(JsonNode json) {
        Program program = new Program(readList(json, "program", kind -> kind != OperationKind.ORPHAN));
        if (program.length() > Program.LONGEST) {
            throw refusal(
                    "program", "has %d operations, and the limit is %d".formatted(program.length(), Program.LONGEST));
        } else if (!program.isWellFormed()) {
            throw refusal("program", "has forks within forks more than %d deep".formatted(Program.DEEPEST));
        }
        return program;
    }

    private static List<Operation> readList(JsonNode json, String place, Predicate<OperationKind> isAllowed) {
        if (!json.isArray()) {
            throw refusal(place, "must be a list of operations");
        }
        List<Operation> operations = new ArrayList<>();
        for (JsonNode element : json) {
            String here = place + "[" + operations.size() + "]";
            OperationKind kind = readKind(element, here);
            if (!isAllowed.test(kind)) {
                String rule = kind == OperationKind.ORPHAN
                        ? "must stand in the child of a fork"
                        : "cannot stand in this part of a fork";
                throw refusal(here, "is a " + kind + ", which " + rule);
            }
            operations.add(readOperation(element, kind, here));
        }
        return operations;
    }

    private static OperationKind readKind(JsonNode json, String place) {
        String name = json.path("op").asText().strip();
        return Arrays.stream(OperationKind.values())
                .filter(kind -> kind.toString().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> refusal(
                        place + ".op", "is '" + name + "', and not one of " + Arrays.toString(OperationKind.values())));
    }

    private static Operation readOperation(JsonNode json, OperationKind kind, String place) {
        Operation operation;
        if (kind == OperationKind.FORK) {
            JsonNode meanwhile = json.has("meanwhile") ? json.get("meanwhile") : JsonNodeFactory.instance.arrayNode();
            operation = Operation.fork(
                    readList(json.path("child"), place + ".child", inChild -> true),
                    readList(meanwhile, place + ".meanwhile", OperationKind::mayRunMeanwhile));
        } else {
            Address at = kind.hasAddress() ? readAddress(json, addressField(kind), place) : Address.NONE;
            Address size = kind.hasSize() ? readAddress(json, "size", place) : Address.NONE;
            if (size.anchor() != Address.Anchor.ZERO || !kind.allowsSize(size.offset())) {
                throw refusal(place + ".size", "is " + json.get("size") + ", which " + kind + " does not take");
            }
            MapRequest request = kind == OperationKind.MMAP ? readRequest(json, place) : MapRequest.PLAIN;
            operation = new Operation(kind, at, (int) size.offset(), request, List.of(), List.of());
        }
        if (!operation.isWellFormed()) {
            throw kind == OperationKind.SBRK
                    ? refusal(place + ".by", "must be a number that fits 32 bits with its sign; brk goes further")
                    : refusal(place + ".offset", "must be a number from 0 to 0x8000");
        }
        JsonNode written = write(List.of(operation)).get(0);
        json.fieldNames().forEachRemaining(field -> {
            if (!written.has(field)) {
                throw refusal(place, "has the field '" + field + "', which " + kind + " does not take");
            }
        });
        return operation;
    }

    private static MapRequest readRequest(JsonNode json, String place) {
        String name = json.path("file").asText().strip();
        MapRequest.Descriptor[] files = MapRequest.Descriptor.values();
        MapRequest.Descriptor file = Arrays.stream(files)
                .filter(each -> each.toString().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(
                        () -> refusal(place + ".file", "is '" + name + "', and not one of " + Arrays.toString(files)));
        String letters = json.path("protection").asText().strip().toLowerCase(Locale.ROOT);
        if (!letters.matches("[rwx-]+")) {
            throw refusal(place + ".protection", "is '" + letters + "', and not letters such as rw- or ---");
        } else if (!json.path("shared").isBoolean()) {
            throw refusal(place + ".shared", "must be true or false");
        }
        int protection = IntStream.range(0, 3)
                .map(bit -> letters.indexOf("rwx".charAt(bit)) < 0 ? 0 : 1 << bit)
                .sum();
        return new MapRequest(file, protection, json.get("shared").asBoolean());
    }

    private static Address readAddress(JsonNode json, String field, String place) {
        if (!json.has(field)) {
            throw refusal(place, "lacks the field '" + field + "'");
        }
        // Some tools write every number with a point. One too large to be exact is left to be refused.
        JsonNode value = json.get(field);
        boolean isWhole = value.isDouble() && value.doubleValue() == value.intValue();
        return Address.parse(isWhole ? Integer.toString(value.intValue()) : value.asText())
                .orElseThrow(() -> refusal(
                        place + "." + field,
                        "is " + json.get(field) + ", and not a number or an address such as \"heap + 0x10\""));
    }

    private static BadInputException refusal(String place, String predicate) {
        return new BadInputException(place + " " + predicate);
    }
}
