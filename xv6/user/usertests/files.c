// open, read, write, fstat and mknod, up to the limits of a file and of the disk.
#include "abi/disk_format.h"
#include "user/testing/testing.h"

static void reads_what_was_written(void) {
    int file = must_open("file", O_RDWR | O_CREATE);
    char byte;

    CHECK_EQUAL(write(file, "hello ", 6), 6);
    CHECK_EQUAL(write(file, "world", 5), 5);
    CHECK_EQUAL(read(file, &byte, 1), 0);
    CHECK_EQUAL(write(must_open("file", O_WRONLY | O_CREATE), "J", 1), 1);
    CHECK_TEXT(read_text("file"), "Jello world");

    struct stat status = stat_of("file");
    CHECK(status.type == TYPE_FILE && status.links == 1 && status.size == 11);
    CHECK(status.inode != stat_of(".").inode);
}

static void honours_open_modes(void) {
    char byte;

    CHECK_FAILS(open("file", O_RDWR));
    write_text("file", "data");
    CHECK_FAILS(write(must_open("file", O_RDONLY), "x", 1));
    CHECK_FAILS(read(must_open("file", O_WRONLY), &byte, 1));

    int file = must_open("file", O_RDWR);
    CHECK_FAILS(read(file, &byte, -1));
    CHECK_FAILS(write(file, &byte, -1));
    CHECK_EQUAL(write(file, &byte, 0), 0);
    CHECK_TEXT(read_text("file"), "data");
}

static void truncation_strands_other_offsets(void) {
    int file = must_open("file", O_RDWR | O_CREATE);
    char byte;

    CHECK_EQUAL(write(file, "data", 4), 4);
    write_text("file", "x");
    CHECK_EQUAL(read(file, &byte, 1), 0);
    CHECK_FAILS(write(file, "y", 1)); // it would leave a hole
    CHECK_TEXT(read_text("file"), "x");
}

static void dup_and_fork_share_the_offset(void) {
    int file = must_open("file", O_WRONLY | O_CREATE);

    CHECK_EQUAL(write(dup(file), "a", 1), 1);
    CHECK_SURVIVES(write(file, "b", 1));
    CHECK_EQUAL(write(file, "c", 1), 1);
    CHECK_TEXT(read_text("file"), "abc");
}

static void open_file_outlives_its_name(void) {
    char text[4] = {0};

    write_text("file", "old");
    int file = must_open("file", O_RDONLY);
    int inode = stat_of("file").inode;
    CHECK_EQUAL(unlink("file"), 0);
    write_text("file", "new");
    CHECK_EQUAL(read(file, text, 3), 3);
    CHECK_TEXT(text, "old");

    close(file);
    write_text("next", "");
    CHECK_EQUAL(stat_of("next").inode, inode); // the lowest free one
}

static void device_nodes_reach_the_console(void) {
    CHECK_EQUAL(mknod("terminal", CONSOLE_MAJOR, 0), 0);
    CHECK_FAILS(mknod("terminal", CONSOLE_MAJOR, 0));
    CHECK_EQUAL(write(must_open("terminal", O_WRONLY | O_TRUNC), "\r", 1), 1);
    CHECK(stat_of("terminal").type == TYPE_DEVICE && stat_of("terminal").size == 0);
    CHECK_EQUAL(mknod("nothing", 7, 0), 0);
    CHECK_FAILS(open("nothing", O_RDONLY));
}

// Written in one call and read in odd pieces, so that both cross blocks and transactions.
static void check_round_trip(const char *path, int size, int seed) {
    enum { PIECE_WORDS = 333 };
    int words = size / sizeof(int);
    int *data = malloc(size);
    int *piece = malloc(PIECE_WORDS * sizeof(int));

    for (int i = 0; i < words; i++)
        data[i] = seed + i;
    write_file(path, data, size);

    int file = must_open(path, O_RDONLY);
    for (int done = 0; done < words; done += PIECE_WORDS) {
        int expected = smaller(words - done, PIECE_WORDS) * sizeof(int);
        CHECK_EQUAL(read(file, piece, PIECE_WORDS * sizeof(int)), expected);
        CHECK_EQUAL(memcmp(piece, data + done, expected), 0);
    }
    close(file);
    free(data);
    free(piece);
}

static void uses_the_indirect_block(void) {
    check_round_trip("file", (DIRECT_BLOCKS + 8) * BLOCK_SIZE + 100, 1);
}

static void file_size_is_limited(void) {
    check_round_trip("file", MAX_FILE_SIZE, 1);

    int file = must_open("file", O_WRONLY);
    CHECK_EQUAL(write(file, grow(MAX_FILE_SIZE + 1), MAX_FILE_SIZE + 1), MAX_FILE_SIZE);
    CHECK_FAILS(write(file, "x", 1));
}

static void writers_do_not_mix(void) {
    enum { WRITERS = 4, RECORDS = 10, RECORD = 100 };
    int shared = must_open("shared", O_WRONLY | O_CREATE);
    int seen[WRITERS] = {0};
    char record[RECORD];

    for (int writer = 0; writer < WRITERS; writer++) {
        SPAWN({
            check_round_trip((char[]){'a' + writer, '\0'}, 3 * BLOCK_SIZE, writer << 20);
            memset(record, writer, RECORD);
            for (int i = 0; i < RECORDS; i++)
                CHECK_EQUAL(write(shared, record, RECORD), RECORD);
        });
    }
    join_children(WRITERS);

    shared = must_open("shared", O_RDONLY);
    while (read(shared, record, RECORD) == RECORD) {
        CHECK(record[0] < WRITERS && is_filled(record, record[0], RECORD));
        seen[(int)record[0]]++;
    }
    for (int writer = 0; writer < WRITERS; writer++)
        CHECK_EQUAL(seen[writer], RECORDS);
}

// Gives how many bytes the disk took. The files are gone again afterwards.
static int fill_and_empty_disk(const char *zeros) {
    char name[] = "a";
    int total = 0;

    for (int count = MAX_FILE_SIZE; count == MAX_FILE_SIZE; name[0]++) {
        int file = must_open(name, O_WRONLY | O_CREATE);
        count = write(file, zeros, MAX_FILE_SIZE);
        total += count > 0 ? count : 0;
        close(file);
    }
    CHECK_FAILS(mkdir("directory"));
    while (name[0]-- > 'a')
        CHECK_EQUAL(unlink(name), 0);
    return total;
}

static void full_disk_recovers(void) {
    char *zeros = grow(MAX_FILE_SIZE);
    int capacity = fill_and_empty_disk(zeros);

    CHECK(capacity > 0);
    CHECK_FAILS(write(must_open("bad", O_WRONLY | O_CREATE), (char *)RAM_BASE, 1));
    write_text("bad", ""); // must free the block that the failed write took
    CHECK_EQUAL(fill_and_empty_disk(zeros), capacity);
}

const struct test file_tests[] = {
    {"read-write", reads_what_was_written, QUICK},
    {"open-modes", honours_open_modes, QUICK},
    {"truncate", truncation_strands_other_offsets, QUICK},
    {"shared-offset", dup_and_fork_share_the_offset, QUICK},
    {"unlink-open", open_file_outlives_its_name, QUICK},
    {"devices", device_nodes_reach_the_console, QUICK},
    {"indirect", uses_the_indirect_block, QUICK},
    {"writers", writers_do_not_mix, QUICK},
    {"file-limit", file_size_is_limited, SLOW},
    {"disk-full", full_disk_recovers, SLOW},
    {0},
};
