#include "lib/format.h"

#include "lib/string.h"

#include <stdbool.h>
#include <stdint.h>

struct field {
    int width;
    char filler;
    bool left_aligned;
};

static void repeat(struct sink *sink, char character, int count) {
    while (count-- > 0)
        sink->put(sink, character);
}

static void put_text(struct sink *sink, struct field field, const char *text) {
    int slack = field.width - (int)strlen(text);

    if (field.filler == '0' && *text == '-')
        sink->put(sink, *text++);
    repeat(sink, field.filler, field.left_aligned ? 0 : slack);
    while (*text != '\0')
        sink->put(sink, *text++);
    repeat(sink, ' ', field.left_aligned ? slack : 0);
}

static void put_number(struct sink *sink, struct field field, uint64_t magnitude, unsigned base,
                       bool negative) {
    char digits[sizeof "-18446744073709551615"];
    char *first = digits + sizeof digits;

    *--first = '\0';
    do {
        *--first = "0123456789abcdef"[magnitude % base];
        magnitude /= base;
    } while (magnitude > 0);
    if (negative)
        *--first = '-';
    put_text(sink, field, first);
}

static bool accept(const char **cursor, char wanted) {
    if (**cursor != wanted)
        return false;
    ++*cursor;
    return true;
}

void format(struct sink *sink, const char *pattern, va_list arguments) {
    for (; *pattern != '\0'; pattern++) {
        if (!accept(&pattern, '%')) {
            sink->put(sink, *pattern);
            continue;
        }

        struct field field = {.left_aligned = accept(&pattern, '-')};
        field.filler = accept(&pattern, '0') ? '0' : ' ';
        while (*pattern >= '0' && *pattern <= '9')
            field.width = 10 * field.width + (*pattern++ - '0');
        bool is_long = accept(&pattern, 'l');

        switch (*pattern) {
        case 'd': {
            int64_t value = is_long ? va_arg(arguments, long) : va_arg(arguments, int);
            put_number(sink, field, value < 0 ? -(uint64_t)value : (uint64_t)value, 10, value < 0);
            break;
        }
        case 'u':
        case 'x': {
            uint64_t value = is_long ? va_arg(arguments, uint64_t) : va_arg(arguments, unsigned);
            put_number(sink, field, value, *pattern == 'x' ? 16 : 10, false);
            break;
        }
        case 's':
            put_text(sink, field, va_arg(arguments, const char *));
            break;
        case 'c':
            sink->put(sink, va_arg(arguments, int));
            break;
        case '\0':
            return;
        default:
            sink->put(sink, *pattern);
        }
    }
}
