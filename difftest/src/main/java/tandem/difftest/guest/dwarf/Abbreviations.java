package tandem.difftest.guest.dwarf;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The shapes of a unit's entries. An entry gives the number of its shape, and then only its values. */
final class Abbreviations {
    private final Map<Long, Shape> shapes = new HashMap<>();
    private final WorkLimit limit;

    private record Shape(long tag, boolean hasChildren, List<Column> columns) {}

    private record Column(Attribute attribute, Form form, long constant) {}

    Abbreviations(ByteReader in, WorkLimit limit) {
        this.limit = limit;
        for (long number = in.unsigned(); number != 0; number = in.unsigned()) {
            limit.keep();
            shapes.put(number, new Shape(in.unsigned(), in.unsignedByte() != 0, columns(in)));
        }
    }

    private List<Column> columns(ByteReader in) {
        List<Column> columns = new ArrayList<>();
        while (true) {
            long attribute = in.unsigned();
            long code = in.unsigned();
            if (attribute == 0 && code == 0) {
                return columns;
            }
            limit.keep();
            Form form = Form.of(code);
            columns.add(new Column(Attribute.of(attribute), form, form == Form.IMPLICIT_CONST ? in.signed() : 0));
        }
    }

    /** Empty for the mark that ends a list of children. */
    Optional<InfoEntry> read(ByteReader in, Form.Encoding encoding) {
        int offset = in.position();
        long number = in.unsigned();
        if (number == 0) {
            return Optional.empty();
        }
        Shape shape = shapes.get(number);
        if (shape == null) {
            throw new DwarfException("an entry has no abbreviation");
        }
        Map<Attribute, Form.Value> values = new EnumMap<>(Attribute.class);
        for (Column column : shape.columns) {
            limit.step();
            values.put(
                    column.attribute,
                    column.form == Form.IMPLICIT_CONST
                            ? Form.Value.of(column.constant)
                            : column.form.read(in, encoding));
        }
        return Optional.of(new InfoEntry(offset, shape.tag, shape.hasChildren, values));
    }
}
