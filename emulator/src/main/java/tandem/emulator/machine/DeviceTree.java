package tandem.emulator.machine;

import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A node of a device tree, and the flattened form in which firmware reads one. */
public record DeviceTree(String name, Map<String, byte[]> properties, List<DeviceTree> children) {
    /** More than the flattened tree of any board takes. */
    public static final int MOST_BYTES = 1 << 16;

    public static final int MAGIC = 0xd00dfeed;

    private static final int BEGIN_NODE = 1;
    private static final int END_NODE = 2;
    private static final int PROPERTY = 3;
    private static final int END = 9;
    private static final int VERSION = 17;
    private static final int OLDEST_COMPATIBLE_VERSION = 16;
    private static final int HEADER_BYTES = 40;

    /** After the header comes a list of reserved memory, which has only its end. */
    private static final int STRUCTURE = HEADER_BYTES + 16;

    DeviceTree(String name) {
        this(name, new LinkedHashMap<>(), new ArrayList<>());
    }

    DeviceTree add(String childName) {
        children.add(new DeviceTree(childName));
        return children.get(children.size() - 1);
    }

    DeviceTree cells(String property, long... cells) {
        ByteBuffer bytes = ByteBuffer.allocate(Integer.BYTES * cells.length);
        Arrays.stream(cells).forEach(cell -> bytes.putInt((int) cell));
        properties.put(property, bytes.array());
        return this;
    }

    /** Each number takes two cells. */
    DeviceTree wide(String property, long... numbers) {
        return cells(
                property,
                Arrays.stream(numbers)
                        .flatMap(number -> LongStream.of(number >>> 32, number))
                        .toArray());
    }

    DeviceTree text(String property, String... texts) {
        properties.put(property, (String.join("\0", texts) + "\0").getBytes(StandardCharsets.UTF_8));
        return this;
    }

    public Optional<DeviceTree> child(String childName) {
        return children.stream().filter(child -> child.name.equals(childName)).findFirst();
    }

    /** A property of one cell or two. */
    public Optional<Long> number(String property) {
        return Optional.ofNullable(properties.get(property)).map(bytes -> new BigInteger(1, bytes).longValue());
    }

    public byte[] flatten() {
        ByteArrayOutputStream structure = new ByteArrayOutputStream();
        ByteArrayOutputStream names = new ByteArrayOutputStream();
        write(structure, names);
        putCell(structure, END);
        int namesStart = STRUCTURE + structure.size();
        ByteBuffer flat = ByteBuffer.allocate(namesStart + names.size());
        flat.putInt(MAGIC)
                .putInt(flat.capacity())
                .putInt(STRUCTURE)
                .putInt(namesStart)
                .putInt(HEADER_BYTES);
        flat.putInt(VERSION)
                .putInt(OLDEST_COMPATIBLE_VERSION)
                .putInt(0)
                .putInt(names.size())
                .putInt(structure.size());
        return flat.position(STRUCTURE)
                .put(structure.toByteArray())
                .put(names.toByteArray())
                .array();
    }

    private void write(ByteArrayOutputStream structure, ByteArrayOutputStream names) {
        putCell(structure, BEGIN_NODE);
        putPadded(structure, (name + "\0").getBytes(StandardCharsets.UTF_8));
        properties.forEach((property, value) -> {
            IntStream.of(PROPERTY, value.length, names.size()).forEach(cell -> putCell(structure, cell));
            putPadded(structure, value);
            names.writeBytes((property + "\0").getBytes(StandardCharsets.UTF_8));
        });
        children.forEach(child -> child.write(structure, names));
        putCell(structure, END_NODE);
    }

    private static void putCell(ByteArrayOutputStream out, int cell) {
        out.writeBytes(ByteBuffer.allocate(Integer.BYTES).putInt(cell).array());
    }

    private static void putPadded(ByteArrayOutputStream out, byte[] bytes) {
        out.writeBytes(Arrays.copyOf(bytes, padded(bytes.length)));
    }

    private static int padded(int length) {
        return (length + 3) & -4;
    }

    /** The root of a flattened tree, if it is whole. Zeros at its end may be left off. */
    public static Optional<DeviceTree> parse(byte[] bytes) {
        ByteBuffer flat = ByteBuffer.wrap(Arrays.copyOf(bytes, bytes.length + HEADER_BYTES));
        try {
            return flat.getInt(0) == MAGIC ? read(flat.position(flat.getInt(8)), flat.getInt(12)) : Optional.empty();
        } catch (IllegalArgumentException
                | IndexOutOfBoundsException
                | BufferUnderflowException
                | NoSuchElementException e) {
            return Optional.empty();
        }
    }

    private static Optional<DeviceTree> read(ByteBuffer flat, int namesStart) {
        Deque<DeviceTree> open = new ArrayDeque<>(List.of(new DeviceTree("")));
        for (int token = flat.getInt(); token != END; token = flat.getInt()) {
            if (token == BEGIN_NODE) {
                open.push(open.getFirst().add(textAt(flat, flat.position())));
                flat.position(padded(endOfText(flat, flat.position()) + 1));
            } else if (token == PROPERTY) {
                byte[] value = new byte[Objects.checkIndex(flat.getInt(), flat.capacity())];
                open.getFirst().properties.put(textAt(flat, namesStart + flat.getInt()), value);
                flat.get(value).position(padded(flat.position()));
            } else if (token == END_NODE) {
                open.pop();
            }
        }
        return open.getFirst().child("");
    }

    private static String textAt(ByteBuffer flat, int start) {
        return StandardCharsets.UTF_8
                .decode(flat.slice(start, endOfText(flat, start) - start))
                .toString();
    }

    private static int endOfText(ByteBuffer flat, int start) {
        int end = start;
        while (flat.get(end) != 0) {
            end++;
        }
        return end;
    }
}
