// exec: its arguments, and the files that it must take or refuse.
#include "user/testing/testing.h"

static void passes_arguments(void) {
    static char *argv[MAX_ARGUMENTS + 2];

    CHECK_TEXT(output_of("/echo", (char *[]){"echo", "a", "b c", NULL}, ""), "a b c\n");
    CHECK_TEXT(output_of("/echo", (char *[]){NULL}, ""), "\n");

    for (int i = 0; i < MAX_ARGUMENTS; i++)
        argv[i] = "x";
    CHECK_EQUAL(strlen(output_of("/echo", argv, "")), 2 * (MAX_ARGUMENTS - 1));
    argv[MAX_ARGUMENTS] = "x";
    CHECK_TEXT(output_of("/echo", argv, ""), "exec failed");
}

static void refuses_arguments_larger_than_the_stack(void) {
    char *text = fresh_pages(2);

    memset(text, 'x', PAGE_SIZE - 8); // fits in a page, but not with argv
    CHECK_TEXT(output_of("/echo", (char *[]){text, NULL}, ""), "exec failed");
    memset(text, 'x', PAGE_SIZE);
    CHECK_TEXT(output_of("/echo", (char *[]){text, NULL}, ""), "exec failed");
}

enum { SEGMENT_X = 1, SEGMENT_W = 2, SEGMENT_R = 4, TINY_STATUS = 42 };

// A whole ELF file with one segment, as the xv6 of 2019 and 2020 links its programs.
static struct tiny_program {
    char identity[16];
    uint16_t kind, machine;
    uint32_t version;
    uint64_t entry_point, segments_offset, sections_offset;
    uint32_t flags;
    uint16_t header_size, segment_size, segment_count, sections[3];
    struct {
        uint32_t kind, flags;
        uint64_t offset, address, physical_address, file_size, memory_size, alignment;
    } segment;
    uint32_t code[4];
} const tiny = {
    .identity = "\177ELF\2\1\1",
    .kind = 2,
    .machine = 243,
    .version = 1,
    .segments_offset = offsetof(struct tiny_program, segment),
    .header_size = offsetof(struct tiny_program, segment),
    .segment_size = sizeof tiny.segment,
    .segment_count = 1,
    .segment = {.kind = 1,
                .flags = SEGMENT_R | SEGMENT_W | SEGMENT_X,
                .offset = offsetof(struct tiny_program, code),
                .file_size = sizeof tiny.code,
                .memory_size = 256},
    .code = {
        0x08003023, // sd zero, 128(zero)
        0x02a00513, // li a0, TINY_STATUS
        0x00200893, // li a7, 2
        0x00000073, // ecall
    },
};

enum { REFUSED = 99 };

static int status_of_program(const struct tiny_program *program, int size) {
    write_file("program", program, size);
    return status_of(SPAWN({
        exec("program", (char *[]){"program", NULL});
        exit(REFUSED);
    }));
}

#define STATUS_WITH(change)                          \
    ({                                               \
        struct tiny_program program = tiny;          \
        program.change;                              \
        status_of_program(&program, sizeof program); \
    })

static void honours_segment_flags(void) {
    CHECK_EQUAL(status_of_program(&tiny, sizeof tiny), TINY_STATUS);
    CHECK_EQUAL(STATUS_WITH(segment.flags = SEGMENT_R | SEGMENT_X), KILLED);
    CHECK_EQUAL(STATUS_WITH(segment.flags = SEGMENT_R | SEGMENT_W), REFUSED);
}

static void refuses_damaged_programs(void) {
    CHECK_EQUAL(status_of_program(&tiny, 0), REFUSED);
    CHECK_EQUAL(status_of_program(&tiny, sizeof tiny - 1), REFUSED);
    CHECK_EQUAL(STATUS_WITH(identity[1] = 'e'), REFUSED);
    CHECK_EQUAL(STATUS_WITH(machine = 62), REFUSED);
    CHECK_EQUAL(STATUS_WITH(entry_point = MIB), REFUSED);
    CHECK_EQUAL(STATUS_WITH(segments_offset = -8), REFUSED);
    CHECK_EQUAL(STATUS_WITH(segment.offset = 1ul << 32), REFUSED);
    CHECK_EQUAL(STATUS_WITH(segment.memory_size = 4), REFUSED);
    CHECK_EQUAL(STATUS_WITH(segment.memory_size = UINT64_MAX), REFUSED);
    CHECK_EQUAL(STATUS_WITH(segment.address = TRAPFRAME), REFUSED);
    CHECK_FAILS(exec("missing", (char *[]){NULL}));
    CHECK_FAILS(exec("/", (char *[]){NULL}));
}

const struct test exec_tests[] = {
    {"exec-arguments", passes_arguments, QUICK},
    {"exec-too-large", refuses_arguments_larger_than_the_stack, QUICK},
    {"exec-flags", honours_segment_flags, QUICK},
    {"exec-damaged", refuses_damaged_programs, QUICK},
    {0},
};
