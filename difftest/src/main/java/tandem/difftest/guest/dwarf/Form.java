package tandem.difftest.guest.dwarf;

import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;

/** How a value is stored: a row for each {@code DW_FORM}, with its code, its size and what it stands for. */
enum Form {
    ADDR(0x01, Size.ADDRESS, Meaning.ADDRESS),
    BLOCK2(0x03, Size.TWO, Meaning.BLOCK),
    BLOCK4(0x04, Size.FOUR, Meaning.BLOCK),
    DATA2(0x05, Size.TWO, Meaning.NUMBER),
    DATA4(0x06, Size.FOUR, Meaning.NUMBER),
    DATA8(0x07, Size.EIGHT, Meaning.NUMBER),
    STRING(0x08, Size.NONE, Meaning.STRING),
    BLOCK(0x09, Size.UNSIGNED, Meaning.BLOCK),
    BLOCK1(0x0a, Size.ONE, Meaning.BLOCK),
    DATA1(0x0b, Size.ONE, Meaning.NUMBER),
    FLAG(0x0c, Size.ONE, Meaning.NUMBER),
    SDATA(0x0d, Size.SIGNED, Meaning.NUMBER),
    STRP(0x0e, Size.OFFSET, Meaning.STRING_OFFSET),
    UDATA(0x0f, Size.UNSIGNED, Meaning.NUMBER),
    REF_ADDR(0x10, Size.REFERENCE, Meaning.NUMBER),
    REF1(0x11, Size.ONE, Meaning.OFFSET_IN_UNIT),
    REF2(0x12, Size.TWO, Meaning.OFFSET_IN_UNIT),
    REF4(0x13, Size.FOUR, Meaning.OFFSET_IN_UNIT),
    REF8(0x14, Size.EIGHT, Meaning.OFFSET_IN_UNIT),
    REF_UDATA(0x15, Size.UNSIGNED, Meaning.OFFSET_IN_UNIT),
    INDIRECT(0x16, Size.UNSIGNED, Meaning.NUMBER),
    SEC_OFFSET(0x17, Size.OFFSET, Meaning.NUMBER),
    EXPRLOC(0x18, Size.UNSIGNED, Meaning.BLOCK),
    FLAG_PRESENT(0x19, Size.NONE, Meaning.NUMBER),
    STRX(0x1a, Size.UNSIGNED, Meaning.STRING_INDEX),
    ADDRX(0x1b, Size.UNSIGNED, Meaning.ADDRESS_INDEX),
    DATA16(0x1e, Size.SIXTEEN, Meaning.NUMBER),
    LINE_STRP(0x1f, Size.OFFSET, Meaning.LINE_STRING_OFFSET),
    REF_SIG8(0x20, Size.EIGHT, Meaning.NUMBER),
    IMPLICIT_CONST(0x21, Size.NONE, Meaning.NUMBER),
    LOCLISTX(0x22, Size.UNSIGNED, Meaning.NUMBER),
    RNGLISTX(0x23, Size.UNSIGNED, Meaning.RANGES_INDEX),
    STRX1(0x25, Size.ONE, Meaning.STRING_INDEX),
    STRX2(0x26, Size.TWO, Meaning.STRING_INDEX),
    STRX3(0x27, Size.THREE, Meaning.STRING_INDEX),
    STRX4(0x28, Size.FOUR, Meaning.STRING_INDEX),
    ADDRX1(0x29, Size.ONE, Meaning.ADDRESS_INDEX),
    ADDRX2(0x2a, Size.TWO, Meaning.ADDRESS_INDEX),
    ADDRX3(0x2b, Size.THREE, Meaning.ADDRESS_INDEX),
    ADDRX4(0x2c, Size.FOUR, Meaning.ADDRESS_INDEX);

    private static final Map<Long, Form> BY_CODE =
            Arrays.stream(values()).collect(Collectors.toMap(form -> form.code, form -> form));

    private final long code;
    private final Size size;
    private final Meaning meaning;

    private enum Size {
        NONE,
        ONE,
        TWO,
        THREE,
        FOUR,
        EIGHT,
        SIXTEEN,
        UNSIGNED,
        SIGNED,
        ADDRESS,
        OFFSET,
        REFERENCE
    }

    enum Meaning {
        NUMBER,
        BLOCK,
        ADDRESS,
        ADDRESS_INDEX,
        STRING,
        STRING_OFFSET,
        LINE_STRING_OFFSET,
        STRING_INDEX,
        OFFSET_IN_UNIT,
        RANGES_INDEX
    }

    /** What the sizes depend on. Addresses always have eight bytes. */
    record Encoding(int version, int offsetBytes) {
        Encoding {
            if (version < 2 || version > 5) {
                throw new DwarfException("it has version " + version);
            }
        }
    }

    /** Only a string that is stored in place has a text. */
    record Value(Meaning meaning, long number, String text) {
        static Value of(long number) {
            return new Value(Meaning.NUMBER, number, "");
        }
    }

    Form(int code, Size size, Meaning meaning) {
        this.code = code;
        this.size = size;
        this.meaning = meaning;
    }

    static Form of(long code) {
        Form form = BY_CODE.get(code);
        if (form == null) {
            throw new DwarfException("it has the unknown form " + code);
        }
        return form;
    }

    Value read(ByteReader in, Encoding encoding) {
        Form form = this;
        while (form == INDIRECT) {
            form = of(in.unsigned());
        }
        long number = form.number(in, encoding);
        if (form.meaning == Meaning.BLOCK) {
            in.skip(number);
        }
        return new Value(form.meaning, number, form == STRING ? in.string() : "");
    }

    private long number(ByteReader in, Encoding encoding) {
        return switch (size) {
            case NONE -> 0;
            case ONE -> in.fixed(1);
            case TWO -> in.fixed(2);
            case THREE -> in.fixed(3);
            case FOUR -> in.fixed(4);
            case EIGHT, ADDRESS -> in.fixed(8);
            case SIXTEEN -> in.skip(8).fixed(8);
            case UNSIGNED -> in.unsigned();
            case SIGNED -> in.signed();
            case OFFSET -> in.fixed(encoding.offsetBytes);
            case REFERENCE -> in.fixed(encoding.version == 2 ? Long.BYTES : encoding.offsetBytes);
        };
    }
}
