package tandem.difftest.guest.dwarf;

import java.util.Map;
import java.util.Optional;

/** A node of the tree that describes a unit: a function, an inlined call, a type. Its children follow it. */
record InfoEntry(long offset, long tag, boolean hasChildren, Map<Attribute, Form.Value> values) {
    static final int INLINED_SUBROUTINE = 0x1d;
    static final int SUBPROGRAM = 0x2e;

    Optional<Form.Value> find(Attribute attribute) {
        return Optional.ofNullable(values.get(attribute));
    }

    /** Zero if the entry lacks it. */
    long number(Attribute attribute) {
        return find(attribute).map(Form.Value::number).orElse(0L);
    }
}
