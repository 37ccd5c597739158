package tandem.difftest.guest.dwarf;

import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;

/** Those {@code DW_AT} that matter here, with their codes. */
enum Attribute {
    NAME(0x03),
    STMT_LIST(0x10),
    LOW_PC(0x11),
    HIGH_PC(0x12),
    LANGUAGE(0x13),
    COMP_DIR(0x1b),
    ABSTRACT_ORIGIN(0x31),
    SPECIFICATION(0x47),
    RANGES(0x55),
    CALL_FILE(0x58),
    CALL_LINE(0x59),
    STR_OFFSETS_BASE(0x72),
    ADDR_BASE(0x73),
    RNGLISTS_BASE(0x74),
    OTHER(0);

    private static final Map<Long, Attribute> BY_CODE =
            Arrays.stream(values()).collect(Collectors.toMap(each -> each.code, each -> each));

    private final long code;

    Attribute(int code) {
        this.code = code;
    }

    static Attribute of(long code) {
        return BY_CODE.getOrDefault(code, OTHER);
    }
}
